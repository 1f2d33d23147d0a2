// The rings of an engine, against plain counts and formulas, and the rules for their events.
#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <set>
#include <sstream>

#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

using EventKind = RingEvent::Kind;

constexpr GraphOptions kRingsAlone = {.track = {.rings = true}, .min_left = 5, .min_right = 5};

Batch Noise(uint32_t seed, int edges = 6000) {
  std::mt19937 random(seed);
  Batch batch;
  const auto skewed = [&](int size) { return std::to_string(random() % (1 + (random() % size))); };
  batch.reserve(edges);
  for (int i = 0; i < edges; ++i)
    batch.push_back({"u" + skewed(edges / 3), "v" + skewed(edges / 6)});
  return batch;
}

// The vertices are `name` and a number.
Batch Planted(const std::string& name, int left, int right, double density, uint32_t seed = 1) {
  std::mt19937 random(seed);
  Batch batch;
  for (int i = 0; i < left * right; ++i) {
    if (random() % 1000 >= 1000 * density) continue;
    batch.push_back({name + std::to_string(i / right), name + std::to_string(i % right)});
  }
  return Shuffled(batch, seed);
}

Batch Deleting(Batch batch) {
  for (Update& update : batch) update.operation = Operation::kDelete;
  return batch;
}

bool IsOf(const Ring& ring, const std::string& name) {
  return ring.members.left().at(0).name.starts_with(name);
}

void ExpectPlainFigures(const Ring& ring, const oracle::Edges& edges) {
  BySide<std::map<std::string, uint32_t>> degrees;
  for (const auto& [left, right] : edges) {
    ++degrees.left()[left];
    ++degrees.right()[right];
  }
  double price = 0;
  for (const Side side : kSides) {
    const auto size = static_cast<double>(ring.members[side].size());
    price += size * std::log(degrees[side].size() / size);
    for (const RingMember& member : ring.members[side]) {
      uint32_t inside = 0;
      for (const RingMember& other : ring.members[Opposite(side)]) {
        inside += side == Side::kLeft ? edges.count({member.name, other.name})
                                      : edges.count({other.name, member.name});
      }
      ASSERT_EQ(member.inside, inside);
      ASSERT_EQ(member.outside, degrees[side][member.name] - inside);
    }
  }
  const auto n = static_cast<double>(ring.members.right().size());
  double volume = 0;
  for (const RingMember& member : ring.members.right()) volume += degrees.right()[member.name];
  const auto chance = [&](const RingMember& member) {
    return 1 - std::exp(-volume * degrees.left()[member.name] / (edges.size() * n));
  };
  double present = 0;
  double expected = 0;
  for (const RingMember& member : ring.members.left()) {
    present += member.inside;
    expected += n * chance(member);
  }
  const double q =
      std::clamp((present - expected) / ((n * ring.members.left().size()) - expected), 0.03, 0.95);
  double gain = 0;
  for (const RingMember& member : ring.members.left()) {
    const double p = chance(member);
    gain += (member.inside * std::log((1 - ((1 - q) * (1 - p))) / p)) +
            ((n - member.inside) * std::log(1 - q));
  }
  EXPECT_EQ(ring.edges, present);
  EXPECT_NEAR(ring.expected_edges, expected, 1e-3);
  EXPECT_NEAR(ring.score, (gain - price) / ring.size(), 1e-4);
}

class RingsTest : public ::testing::Test {
 protected:
  RingsTest() { harness_.Load(Noise(1)); }

  // Applies a batch, and checks that the events since, if followed, give the open rings.
  std::vector<Ring> Step(const Batch& batch) {
    harness_.Apply(batch);
    const std::shared_ptr<const RingList> list = harness_.engine().Rings().value();
    EXPECT_EQ(list->searched_revision, harness_.engine().revision());
    for (RingEvent& event : harness_.engine().TakeRingEvents()) {
      EXPECT_EQ(event.sequence, ++sequence_);
      if (event.kind == EventKind::kOpened) {
        EXPECT_GT(event.ring.id, std::exchange(last_id_, event.ring.id));
        open_.insert(event.ring.id);
      }
      EXPECT_TRUE(open_.contains(event.ring.id));
      if (event.kind == EventKind::kClosed) open_.erase(event.ring.id);
      if (!event.minor) events_.push_back(std::move(event));
    }
    std::set<uint64_t> listed;
    for (const Ring& ring : *list->rings) listed.insert(ring.id);
    EXPECT_EQ(listed, open_);
    return *list->rings;
  }

  std::vector<Ring> InSteps(const Batch& batch, size_t size) {
    for (size_t at = 0; at < batch.size(); at += size) {
      Step({batch.begin() + at, batch.begin() + std::min(at + size, batch.size())});
    }
    return Step({});
  }

  ptrdiff_t Told(EventKind kind) const {
    return std::ranges::count(events_, kind, &RingEvent::kind);
  }

  Harness harness_{kRingsAlone};
  std::vector<RingEvent> events_;
  std::set<uint64_t> open_;
  uint64_t sequence_ = 0;
  uint64_t last_id_ = 0;
};

TEST_F(RingsTest, NoiseHasNone) { EXPECT_TRUE(Step({}).empty()); }

TEST_F(RingsTest, ARingOpensEarlyAndOnceAndClosesOnce) {
  const Batch ring = Planted("r", 30, 20, 0.8);
  const auto half = ring.begin() + (std::ssize(ring) / 2);
  EXPECT_EQ(InSteps({ring.begin(), half}, 8).size(), 1U);
  const std::vector<Ring> rings = InSteps({half, ring.end()}, 8);
  ASSERT_EQ(rings.size(), 1U);
  EXPECT_EQ(rings[0].size(), 50U);
  EXPECT_EQ(rings[0].edges, ring.size());
  EXPECT_LT(Told(EventKind::kChanged), 15);
  EXPECT_TRUE(InSteps(Deleting(ring), 8).empty());
  EXPECT_EQ(Told(EventKind::kOpened), 1);
  EXPECT_EQ(events_.back().reason, RingEvent::Reason::kDissolved);
}

TEST_F(RingsTest, SmallChangesAtTheSmallestSizeMakeNoEvents) {
  const Batch ring = Planted("r", 5, 5, 1);
  Step(ring);
  for (const Update& edge : ring) {
    Step(Deleting({edge}));
    Step({edge, {"u" + edge.left, "v1"}});
  }
  EXPECT_EQ(events_.size(), 1U);
}

TEST_F(RingsTest, TheOlderIdSurvivesAMergeAndOnePartKeepsItInASplit) {
  Step(Planted("a", 12, 10, 1));
  Step(Planted("b", 12, 10, 1));
  Batch bridge;
  for (int i = 0; i < 120; ++i) {
    bridge.push_back({"a" + std::to_string(i / 10), "b" + std::to_string(i % 10)});
    bridge.push_back({"b" + std::to_string(i / 10), "a" + std::to_string(i % 10)});
  }
  const std::vector<Ring> merged = Step(bridge);
  ASSERT_EQ(merged.size(), 1U);
  EXPECT_EQ(merged[0].id, 1U);
  const auto closed = std::ranges::find(events_, EventKind::kClosed, &RingEvent::kind);
  EXPECT_EQ(closed->reason, RingEvent::Reason::kMerged);
  EXPECT_EQ(closed->merged_into, 1U);
  Step(Deleting(bridge));
  EXPECT_THAT(open_, ::testing::ElementsAre(1, 3));
}

TEST_F(RingsTest, IdsOutliveARestartAndAnAlterAndAreNotGivenAgain) {
  Step(Planted("a", 12, 10, 0.9));
  harness_.Restart();
  GraphOptions options = kRingsAlone;
  options.track.cores = true;
  ASSERT_TRUE(harness_.engine().Alter(options).ok());
  EXPECT_EQ(Step({}).at(0).id, 1U);
  EXPECT_EQ(events_.size(), 1U);
  ASSERT_TRUE(harness_.engine().Alter({}).ok());
  ASSERT_TRUE(harness_.engine().Alter(options).ok());
  EXPECT_EQ(Step({}).at(0).id, 2U);
  EXPECT_EQ(events_.at(1).reason, RingEvent::Reason::kUntracked);
}

TEST_F(RingsTest, TheBestHundredAreKept) {
  Batch all;
  Batch best;
  for (int i = 0; i < 150; ++i) {
    const Batch ring = Planted(std::to_string(i) + "-", i < 60 ? 8 : 6, 6, 1);
    all.insert(all.end(), ring.begin(), ring.end());
    if (i < 60) best = all;
  }
  EXPECT_THAT(Step(all).size(), ::testing::AllOf(::testing::Ge(100U), ::testing::Lt(150U)));
  EXPECT_EQ(Step(Deleting(best)).size(), 90U);
}

TEST_F(RingsTest, FiguresAreExactOnARandomStream) {
  std::mt19937 random(7);
  size_t checked = 0;
  for (int step = 0; step < 60; ++step) {
    Batch batch = Planted(std::string(1, static_cast<char>('a' + (random() % 4))),
                          6 + (random() % 12), 6 + (random() % 12), 0.6, random());
    if (random() % 3 == 0) batch = Deleting(batch);
    for (int i = 0; i < 10; ++i)
      batch.push_back({batch[i % batch.size()].left, "v" + std::to_string(random() % 500)});
    if (step % 20 == 19) harness_.Restart();
    for (const Ring& ring : Step(batch)) {
      ASSERT_NO_FATAL_FAILURE(ExpectPlainFigures(ring, harness_.edges()));
      ++checked;
    }
  }
  EXPECT_GT(checked, 100U);
  EXPECT_TRUE(harness_.Verifies());
}

std::vector<Ring> FromScratch(const Batch& batch, int threads = 1) {
  return FreezeEdges(kRingsAlone, Views(batch)).value().FindRings(50, {.threads = threads}).value();
}

TEST(RingSearch, ThreadsAndTheOrderOfRowsMakeNoDifference) {
  Batch batch = Noise(2);
  for (uint32_t i = 0; i < 12; ++i) {
    for (const Update& edge : Planted("", 10 + i, 20 - i, 0.5, i)) {
      batch.push_back({"u" + std::to_string((7 * i) + std::stoi(edge.left) + 500),
                       "v" + std::to_string((9 * i) + std::stoi(edge.right) + 300)});
    }
  }
  const auto text = [](const std::vector<Ring>& rings) {
    std::ostringstream out;
    for (const Ring& ring : rings) {
      out << std::hexfloat << ring.score;
      for (const auto& side : ring.members.values) {
        for (const RingMember& member : side) out << " " << member.name;
      }
    }
    return out.str();
  };
  const std::vector<Ring> rings = FromScratch(batch);
  EXPECT_GT(rings.size(), 3U);
  for (uint32_t seed = 0; seed < 4; ++seed) {
    EXPECT_EQ(text(FromScratch(Shuffled(batch, seed), 1 + (seed % 2))), text(rings));
  }
}

TEST(RingSearch, OddShapesEnd) {
  EXPECT_TRUE(FromScratch({}).empty());
  EXPECT_TRUE(FromScratch(Block(20'000, 1)).empty());
  EXPECT_TRUE(FromScratch(Block(2, 20'000)).empty());
  EXPECT_LE(FromScratch(Block(200, 200)).size(), 1U);
  Batch batch = Noise(3, 300'000);
  const Batch large = Planted("r", 1000, 1000, 0.05);
  batch.insert(batch.end(), large.begin(), large.end());
  const Ring best = FromScratch(batch).at(0);
  EXPECT_TRUE(IsOf(best, "r"));
  EXPECT_EQ(best.size(), 2000U);
}

}  // namespace
}  // namespace biclique::testing

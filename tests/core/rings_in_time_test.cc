// Rings in time and rings of general graphs, against plain counts and formulas.
#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <random>
#include <set>

#include "core/engine.h"
#include "core/rings/timeline.h"

namespace biclique::lockstep {
namespace {

constexpr Time kHour = 3600 * kSecond;
constexpr Time kYear = 365 * 24 * kHour;

struct Row {
  std::string left;
  std::string right;
  Time time;
  Operation operation = Operation::kInsert;
};
using Rows = std::vector<Row>;
using Times = std::map<std::pair<std::string, std::string>, Time>;

std::vector<EdgeUpdate> Updates(const Rows& rows) {
  std::vector<EdgeUpdate> updates;
  updates.reserve(rows.size());
  for (const Row& row : rows) updates.push_back({row.left, row.right, row.operation, row.time});
  return updates;
}

GraphOptions InTime() {
  return {.track = {.rings = true},
          .min_left = 5,
          .min_right = 5,
          .within = {GraphOptions::kAutoWithin.begin(), GraphOptions::kAutoWithin.end()}};
}

// Low numbers are busy accounts and popular targets.
Rows Ordinary(uint32_t seed, int edges = 8000) {
  std::mt19937_64 random(seed);
  const auto skewed = [&](int size) { return std::to_string(random() % (1 + (random() % size))); };
  Rows rows(edges);
  for (Row& row : rows)
    row = {"u" + skewed(edges / 8), "v" + skewed(edges / 20), static_cast<Time>(random() % kYear)};
  return rows;
}

// Ordinary accounts and targets from `first` on, after the ordinary year.
Rows Push(int first, int accounts, int targets, double density, Time spread, uint32_t seed = 1) {
  std::mt19937_64 random(seed);
  Rows rows;
  for (int target = first; target < first + targets; ++target) {
    const auto start = static_cast<Time>(kYear + (random() % (kYear / 4)));
    for (int account = first; account < first + accounts; ++account) {
      if (random() % 1000 >= 1000 * density) continue;
      rows.push_back({"u" + std::to_string(account), "v" + std::to_string(target),
                      start + static_cast<Time>(random() % spread)});
    }
  }
  return rows;
}

Rows operator+(Rows rows, const Rows& more) {
  rows.insert(rows.end(), more.begin(), more.end());
  return rows;
}

std::vector<Ring> Search(const Rows& rows, const GraphOptions& options = InTime(),
                         int threads = 1) {
  return FreezeEdges(options, Updates(rows)).value().FindRings(50, {.threads = threads}).value();
}

// The formulas of docs/rings.md, with nothing but loops over all edges.
void ExpectPlainFigures(const Ring& ring, const Times& times) {
  const Time width = ring.within;
  const auto m = static_cast<double>(times.size());
  const auto count = [&](auto holds) {
    return static_cast<double>(std::ranges::count_if(times, [&](const auto& edge) {
      return holds(edge.first.first, edge.first.second, edge.second);
    }));
  };
  BySide<std::set<std::string>> members;
  for (const Side side : kSides) {
    for (const RingMember& member : ring.members[side]) members[side].insert(member.name);
  }
  std::vector<Time> inside;
  std::set<std::string> accounts;
  for (const auto& [edge, time] : times) {
    accounts.insert(edge.first);
    if (members.left().contains(edge.first) && members.right().contains(edge.second))
      inside.push_back(time);
  }
  ASSERT_EQ(ring.edges, inside.size());
  EXPECT_EQ(ring.first_time, std::ranges::min(inside));
  EXPECT_EQ(ring.last_time, std::ranges::max(inside));

  struct Hit {
    Time time;
    double activity;
    double popularity;
  };
  std::map<std::string, std::vector<Hit>> hits;
  double timely = 0;
  for (const RingMember& target : ring.members.right()) {
    std::multimap<Time, std::string> own;
    for (const std::string& account : members.left()) {
      if (times.contains({account, target.name}))
        own.emplace(times.at({account, target.name}), account);
    }
    EXPECT_EQ(target.inside, own.size());
    if (own.empty()) continue;
    const auto held = [&](Time from) {
      return std::distance(own.lower_bound(from), own.lower_bound(from + width));
    };
    Time start = own.begin()->first;
    for (const auto& [time, account] : own) start = held(time) > held(start) ? time : start;
    EXPECT_EQ(target.period_start, start);
    const auto in_period = [&](Time time) { return time >= start && time < start + width; };
    const double all = count([&](auto&, auto&, Time time) { return in_period(time); });
    const double its = count(
        [&](auto&, auto& right, Time time) { return right == target.name && in_period(time); });
    const double popularity =
        std::max((target.inside + target.outside) / m, (its - held(start)) / all);
    timely += held(start);
    for (const auto& [time, account] : own) {
      if (in_period(time)) hits[account].push_back({time, all / m, popularity});
    }
  }
  EXPECT_EQ(ring.timely_edges, timely);

  const auto rows = static_cast<double>(members.left().size());
  const auto columns = static_cast<double>(members.right().size());
  const double q = std::clamp(timely / (rows * columns), 0.03, 0.95);
  double gain = ((rows * columns) - timely) * std::log(1 - q);
  for (auto& [name, own] : hits) {
    std::multiset<Time> all;
    for (const auto& [edge, time] : times) {
      if (edge.first == name) all.insert(time);
    }
    double sittings = 0;
    for (auto next = all.begin(); next != all.end(); next = all.lower_bound(*next + width))
      ++sittings;
    std::ranges::sort(own, {}, &Hit::time);
    Time end = kNoTime;
    for (const Hit& hit : own) {
      const auto near = std::ranges::count_if(
          all, [&](Time time) { return 2 * std::abs(time - hit.time) <= width; });
      gain += std::log((q / (1 - std::exp(-hit.popularity * near))) + 1 - q);
      if (hit.time < end) continue;
      end = hit.time + width;
      gain -= std::log(1 - std::exp(-hit.activity * sittings));
    }
  }
  const double price =
      (rows * std::log(accounts.size() / rows)) + (columns * std::log(m / columns));
  EXPECT_NEAR(ring.score, (gain - price) / (rows + columns), 1e-4);
}

class RingsInTime : public ::testing::Test {
 protected:
  void Start(const GraphOptions& options) {
    engine_ = Engine::Create(options, RandomSecret()).value();
    Step(Ordinary(1));
  }

  std::vector<Ring> Step(const Rows& rows) {
    EXPECT_TRUE(engine_->Apply(Updates(rows)).ok());
    for (const Row& row : rows) {
      Time& time = times_.try_emplace({row.left, row.right}, row.time).first->second;
      time = std::max(time, row.time);
      if (row.operation == Operation::kDelete) times_.erase({row.left, row.right});
    }
    if (const Time window = engine_->options().window; window > 0) {
      std::erase_if(times_, [horizon = engine_->sizes().clock - window](const auto& edge) {
        return edge.second <= horizon;
      });
    }
    const std::vector<Ring> rings = *engine_->Rings().value()->rings;
    for (const RingEvent& event : engine_->TakeRingEvents()) ++told_[event.kind];
    return rings;
  }

  void Restart() {
    std::vector<std::string> pieces;
    ASSERT_TRUE(engine_
                    ->Save([&](std::string_view piece) {
                      pieces.emplace_back(piece);
                      return absl::OkStatus();
                    })
                    .ok());
    size_t next = 0;
    engine_ = Engine::Restore([&] {
                return next < pieces.size() ? std::string_view(pieces[next++]) : std::string_view();
              }).value();
  }

  std::unique_ptr<Engine> engine_;
  Times times_;
  std::map<RingEvent::Kind, int> told_;
};

TEST_F(RingsInTime, FiguresAreExactOnARandomStream) {
  for (const Time window : {Time{0}, kYear}) {
    GraphOptions options = InTime();
    options.window = window;
    times_.clear();
    Start(options);
    std::mt19937 random(3);
    size_t checked = 0;
    for (int step = 0; step < 16; ++step) {
      const int first = static_cast<int>(30 * (random() % 3));
      Rows rows = Push(first, 6 + (random() % 8), 6 + (random() % 6), 0.8,
                       kSecond << (4 + (random() % 13)), random());
      if (random() % 3 == 0) {
        for (Row& row : rows) row.operation = Operation::kDelete;
      }
      if (step % 6 == 5) Restart();
      for (const Ring& ring : Step(rows + Ordinary(step, 100))) {
        ASSERT_NO_FATAL_FAILURE(ExpectPlainFigures(ring, times_));
        ++checked;
      }
    }
    EXPECT_GT(checked, 16U);
    EXPECT_TRUE(engine_->View().Verify({}).value().at(0).equal);
  }
}

TEST_F(RingsInTime, ARingIsToldOnceThoughItsWidthChanges) {
  Start(InTime());
  Rows tight = Push(0, 6, 10, 1, 30 * kSecond);
  const Ring first = Step(tight).at(0);
  EXPECT_EQ(first.within, 60 * kSecond);
  // Twenty more accounts follow on each target, over the next hours.
  std::mt19937_64 random(2);
  Ring last;
  for (int account = 6; account < 26; ++account) {
    Rows late;
    for (size_t target = 0; target < 10; ++target) {
      const Row& lead = tight[6 * target];
      late.push_back({"u" + std::to_string(account), lead.right,
                      lead.time + static_cast<Time>(random() % (5 * kHour))});
    }
    last = Step(late).at(0);
  }
  EXPECT_EQ(last.within, 6 * kHour);
  EXPECT_EQ(last.members.left().size(), 26U);
  EXPECT_EQ(last.id, first.id);
  EXPECT_EQ(told_[RingEvent::Kind::kOpened], 1);
}

TEST_F(RingsInTime, NewTimesAloneOpenAndCloseARing) {
  Start(InTime());
  EXPECT_TRUE(Step(Push(0, 8, 8, 1, kYear)).empty());
  Rows rows = Push(0, 8, 8, 1, kHour);
  for (Row& row : rows) row.time += 2 * kYear;
  EXPECT_EQ(Step(rows).size(), 1U);
  for (size_t i = 0; i < rows.size(); ++i)
    rows[i].time = (4 * kYear) + (static_cast<Time>(i) * 200 * kHour);
  EXPECT_TRUE(Step(rows).empty());
}

TEST_F(RingsInTime, AnIgnoredVertexLeavesItsRingUntilItIsTakenInAgain) {
  Start(InTime());
  ASSERT_EQ(Step(Push(0, 8, 8, 1, kHour)).at(0).size(), 16U);
  engine_->IgnoreInRings(Side::kLeft, "u3");
  engine_->IgnoreInRings(Side::kLeft, "v3");  // There is no such left vertex.
  Restart();
  const Ring ring = Step({}).at(0);
  EXPECT_EQ(ring.size(), 15U);
  ExpectPlainFigures(ring, times_);
  engine_->IgnoreInRings(Side::kLeft, "u3", false);
  EXPECT_EQ(engine_->Rings().value()->rings->at(0).size(), 16U);
  EXPECT_EQ(Step({}).at(0).size(), 16U);
  EXPECT_EQ(told_[RingEvent::Kind::kOpened], 1);
}

TEST_F(RingsInTime, AChangeOfTheIgnoreListCostsWhatItsEdgesDo) {
  const auto work = [&] {
    uint64_t steps = 0;
    while (const uint64_t more = engine_->FollowRings(UINT64_MAX).value()) steps += more;
    return steps;
  };
  engine_ = Engine::Create(InTime(), RandomSecret()).value();
  ASSERT_TRUE(engine_->Apply(Updates(Ordinary(1, 40'000) + Push(1900, 8, 8, 1, kHour))).ok());
  const uint64_t all = work();
  for (const bool ignored : {true, false}) {
    engine_->IgnoreInRings(Side::kLeft, "u4000", ignored);
    EXPECT_LT(work(), all / 10) << ignored;
  }
  for (const bool ignored : {true, false}) {
    for (int i = 1900; i < 1908; ++i)
      engine_->IgnoreInRings(Side::kRight, "v" + std::to_string(i), ignored);
    work();
    EXPECT_EQ(engine_->View().rings()->rings->size(), ignored ? 0U : 1U);
  }
}

TEST_F(RingsInTime, IgnoringTheHubsOfTwoRingsPartsThem) {
  for (const Side side : kSides) {
    GraphOptions options = InTime();
    options.within = {0};
    engine_ = Engine::Create(options, RandomSecret()).value();
    Rows rows = Ordinary(1, 40'000);
    for (int i = 0; i < 2 * 16 * 8; ++i) {
      const std::string ring = i < 16 * 8 ? "a" : "b";
      const std::string own = (i / 8 % 16 < 8 ? ring : "hub") + std::to_string(i / 8 % 8);
      rows.push_back({own, ring + std::to_string(i % 8), kYear});
      if (side == Side::kRight) std::swap(rows.back().left, rows.back().right);
    }
    ASSERT_EQ(Step(rows).size(), 1U);
    for (int i = 0; i < 8; ++i) engine_->IgnoreInRings(side, "hub" + std::to_string(i));
    while (engine_->FollowRings(UINT64_MAX).value() > 0) {
    }
    const auto is_part = ::testing::Property(&Ring::size, 16U);
    EXPECT_THAT(*engine_->View().rings()->rings, ::testing::ElementsAre(is_part, is_part));
  }
}

TEST_F(RingsInTime, TimesAreNeededAndTheWidthsCanChange) {
  Start(InTime());
  EXPECT_TRUE(absl::IsInvalidArgument(engine_->Apply(Updates({{"a", "b", kNoTime}})).status()));
  EXPECT_TRUE(
      absl::IsInvalidArgument(FreezeEdges(InTime(), Updates({{"a", "b", kNoTime}})).status()));
  const uint64_t id = Step(Push(0, 8, 8, 1, kHour)).at(0).id;
  GraphOptions options = InTime();
  options.within = {3 * kHour};
  ASSERT_TRUE(engine_->Alter(options).ok());
  const Ring ring = Step({}).at(0);
  EXPECT_EQ(std::pair(ring.id, ring.within), std::pair(id, 3 * kHour));
  options.within = {};
  EXPECT_TRUE(absl::IsInvalidArgument(engine_->Alter(options)));
}

TEST_F(RingsInTime, AGraphKeepsAsManyRingsAsItIsAskedTo) {
  GraphOptions options = InTime();
  options.keep_rings = 300;
  Start(options);
  Rows rows;
  for (int i = 0; i < 280; ++i) rows = std::move(rows) + Push(2000 + (10 * i), 6, 6, 1, kHour, i);
  EXPECT_EQ(Step(rows).size(), 280U);
}

TEST(RingSearchInTime, OnlyTheTimesGiveARingOfBusyAccountsAway) {
  Rows rows = Ordinary(2) + Push(0, 20, 10, 0.6, kHour);
  GraphOptions timeless = InTime();
  timeless.within = {};
  const std::vector<Ring> rings = Search(rows);
  ASSERT_EQ(rings.size(), 1U);
  EXPECT_GE(rings[0].size(), 29U);
  for (const Ring& ring : Search(rows, timeless)) EXPECT_LT(ring.score, rings[0].score / 2);
  std::mt19937 random(1);
  for (size_t i = rows.size(); i > 1; --i) std::swap(rows[i - 1].time, rows[random() % i].time);
  EXPECT_TRUE(Search(rows).empty());
}

TEST(RingSearchInTime, ThreadsAndTheOrderOfRowsMakeNoDifference) {
  Rows rows = Ordinary(3);
  for (int i = 0; i < 8; ++i)
    rows = std::move(rows) + Push(16 * i, 12, 9, 0.7, kSecond << (2 * i + 2), i);
  // Whole hours make many ties.
  for (Row& row : rows) row.time -= row.time % kHour;
  const auto scores = [&](int threads) {
    std::vector<std::pair<double, size_t>> all;
    for (const Ring& ring : Search(rows, InTime(), threads))
      all.emplace_back(ring.score, ring.size());
    return all;
  };
  const auto first = scores(1);
  EXPECT_GT(first.size(), 5U);
  std::shuffle(rows.begin(), rows.end(), std::mt19937(1));
  EXPECT_EQ(scores(2), first);
}

TEST(RingSearchInTime, OddTimesEnd) {
  Rows rows = Ordinary(4) + Push(3000, 8, 8, 1, kHour);
  for (Row& row : rows) row.time = 5;
  EXPECT_TRUE(Search(rows).empty());
  for (size_t i = 0; i < rows.size(); ++i) rows[i].time = FromSeconds(i % 2 == 0 ? -1e300 : 1e300);
  EXPECT_TRUE(Search(rows).empty());
  // A target that everybody acts on in one minute hides no ring, and makes none.
  rows = Ordinary(4) + Push(0, 8, 8, 1, kHour);
  for (int i = 0; i < 100'000; ++i)
    rows.push_back({"u" + std::to_string(i), "hub", kHour + (600 * Time{i})});
  EXPECT_EQ(Search(rows).size(), 1U);
}

TEST(Timeline, FollowsRandomChangesAndLeavesEarlierStatesAlone) {
  std::mt19937 random(5);
  std::vector<std::pair<std::shared_ptr<const rings::Timeline>, std::map<uint64_t, Time>>> states =
      {{std::make_shared<rings::Timeline>(), {}}};
  for (int step = 0; step < 30; ++step) {
    rings::TimeChanges changes;
    auto plain = states.back().second;
    for (uint32_t i = random() % 4000; i > 0; --i) {
      const uint64_t key = rings::EdgeKey(random() % 100, 100 + (random() % 200));
      plain[key] = changes[key] =
          step % 10 > 6 ? kNoTime : static_cast<Time>(random() % (step % 2 == 0 ? 5 : 1000));
    }
    std::erase_if(plain, [](const auto& edge) { return edge.second == kNoTime; });
    states.emplace_back(states.back().first->With(changes), plain);
  }
  for (const auto& [timeline, plain] : states) {
    const Time from = random() % 5;
    const Time to = from + (random() % 700);
    const VertexId vertex = random() % 100;
    size_t all = 0;
    size_t own = 0;
    for (const auto& [key, time] : plain) {
      all += time >= from && time < to ? 1 : 0;
      own += time >= from && time < to && HighHalf(key) == vertex ? 1 : 0;
    }
    EXPECT_EQ(timeline->EdgesBetween(from, to), all);
    EXPECT_EQ(rings::Between(timeline->Of(vertex), from, to).size(), own);
  }
}

// Transfers among 2,000 wallets, of which the twelve from 100 on mostly deal with each other.
Rows Transfers() {
  std::mt19937_64 random(6);
  Rows rows;
  const auto wallet = [&] { return std::to_string(random() % (1 + (random() % 2000))); };
  for (int i = 0; i < 5000; ++i)
    rows.push_back({wallet(), wallet(), static_cast<Time>(random() % kYear)});
  for (int i = 0; i < 144; ++i) {
    if (i / 12 < i % 12 && i % 5 != 0)
      rows.push_back(
          {std::to_string(100 + (i / 12)), std::to_string(100 + (i % 12)), kYear + (i * kSecond)});
  }
  for (int i = 0; i < 300; ++i) rows.push_back({"star", std::to_string(3000 + i), kHour});
  return rows;
}

TEST(GeneralRings, ARingIsOneSetWithExactFigures) {
  const Rows rows = Transfers();
  std::map<std::string, std::set<std::string>> neighbors;
  for (const Row& row : rows) {
    if (row.left == row.right) continue;
    neighbors[row.left].insert(row.right);
    neighbors[row.right].insert(row.left);
  }
  GraphOptions options = {.kind = Kind::kGeneral, .track = {.rings = true}, .min_size = 5};
  const auto engine = Engine::Create(options, RandomSecret()).value();
  ASSERT_TRUE(engine->Apply(Updates(rows)).ok());
  const std::vector<Ring> rings = *engine->Rings().value()->rings;
  ASSERT_EQ(rings.size(), 1U);
  const Ring& ring = rings[0];
  ASSERT_TRUE(ring.one_set && ring.members.right().empty());
  ASSERT_EQ(ring.size(), 12U);
  EXPECT_TRUE(engine->View().Verify({}).value().at(0).equal);

  double ends = 0;
  double volume = 0;
  for (const auto& [name, others] : neighbors) ends += others.size();
  for (const RingMember& member : ring.members.left()) volume += neighbors[member.name].size();
  const auto chance = [&](double degree) {
    return 1 - std::exp(-degree * (volume - degree) / (11 * ends));
  };
  double present = 0;
  double expected = 0;
  for (const RingMember& member : ring.members.left()) {
    const auto joined = [&](const RingMember& other) {
      return neighbors[member.name].contains(other.name);
    };
    EXPECT_EQ(member.inside, std::ranges::count_if(ring.members.left(), joined));
    EXPECT_EQ(member.inside + member.outside, neighbors[member.name].size());
    present += member.inside / 2.0;
    expected += 5.5 * chance(member.inside + member.outside);
  }
  const double q = std::clamp((present - expected) / (66 - expected), 0.03, 0.95);
  double gain = 0;
  for (const RingMember& member : ring.members.left()) {
    gain += (member.inside * std::log((q / chance(member.inside + member.outside)) + 1 - q)) +
            ((11 - member.inside) * std::log(1 - q));
  }
  EXPECT_EQ(ring.edges, present);
  EXPECT_DOUBLE_EQ(ring.density(), present / 66);
  EXPECT_NEAR(ring.score, (gain / 24) - std::log(neighbors.size() / 12.0), 1e-4);

  options.within = InTime().within;
  const Ring timed = Search(rows, options).at(0);
  EXPECT_EQ(timed.size(), 12U);
  EXPECT_LE(timed.within, kHour);
  EXPECT_THAT(timed.timely_edges, ::testing::AllOf(::testing::Gt(40U), ::testing::Le(timed.edges)));
}

}  // namespace
}  // namespace biclique::lockstep

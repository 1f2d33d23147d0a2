// Undoing batches, and the diff of two states, against a model that keeps every revision.
#include <gtest/gtest.h>
#include <malloc.h>

#include "core/base/status_macros.h"
#include "core/graph_diff.h"
#include "tests/core/harness.h"
#include "tests/support/past_model.h"
#include "tests/support/sanitizer.h"

namespace biclique::testing {
namespace {

class PastTest : public ::testing::TestWithParam<GraphOptions> {
 protected:
  // With `padded`, edges that never change outnumber the others, so that diffs narrow their search.
  void Fill(uint32_t seed, bool padded) {
    random_.seed(seed);
    engine_ = Engine::Create(GetParam(), {}).value();
    model_ = oracle::PastModel(GetParam());
    undos_ = {""};
    while (model_.revision() < 60) {
      std::vector<oracle::TimedUpdate> batch = model_.RandomBatch(random_);
      const bool loads = engine_->sizes().edges == 0 && random_() % 2 == 0;
      if (loads)
        std::erase_if(batch, [](const auto& one) { return one.operation == Operation::kDelete; });
      for (int i = 0; padded && i < 60; ++i) {
        batch.push_back({"p" + std::to_string(i), "q" + std::to_string(i), Operation::kInsert,
                         static_cast<Time>(model_.revision()) * 10 * kSecond});
      }
      const std::vector<EdgeUpdate> updates = oracle::Views(batch);
      ASSERT_EQ(loads ? engine_->Load(updates) : engine_->Apply(updates).status(),
                absl::OkStatus());
      model_.Apply(updates);
      undos_.push_back(engine_->Undo());
      engine_->View();
    }
  }

  absl::StatusOr<FrozenGraph> At(uint64_t revision) {
    return engine_->View().Freeze().Rewind(engine_->options(), [&](auto undo) {
      for (uint64_t later = model_.revision(); later > revision; --later)
        BICLIQUE_TRY(undo(undos_[later]));
      return absl::OkStatus();
    });
  }

  // Sizes that `keep` could have raised.
  FrozenGraph AtSomeSize(uint64_t revision, bool raises) {
    const FrozenGraph frozen = At(revision).value();
    return frozen.ListedAt(
        frozen.options()
            .RaisedTo(frozen.options().raised_size() + (raises ? random_() % 3 : 0))
            .sizes());
  }

  std::mt19937 random_;
  std::unique_ptr<Engine> engine_;
  oracle::PastModel model_{GetParam()};
  std::vector<std::string> undos_;
};

TEST_P(PastTest, EveryRevisionComesBackWithItsNamesAndTimes) {
  for (const uint32_t seed : Seeds(6)) {
    Fill(seed, /*padded=*/false);
    for (uint64_t revision = 0; revision <= model_.revision(); ++revision) {
      const FrozenGraph frozen = At(revision).value();
      oracle::TimedEdges edges;
      ASSERT_TRUE(frozen
                      .ForEachUpdate([&](const EdgeUpdate& edge) {
                        model_.Put(edges, edge);
                        EXPECT_TRUE(frozen.Find(Side::kLeft, edge.left) &&
                                    frozen.Find(Side::kRight, edge.right));
                        return absl::OkStatus();
                      })
                      .ok());
      ASSERT_EQ(edges, model_.At(revision)) << seed << " " << revision;
    }
  }
}

TEST_P(PastTest, ADiffOfAnyTwoRevisionsIsTheirNetChange) {
  std::set<std::string> seen;
  for (const uint32_t seed : Seeds(8)) {
    Fill(seed, /*padded=*/seed % 2 == 1);
    for (int round = 0; round < 40; ++round) {
      const uint64_t from = random_() % 61;
      const uint64_t to = round % 2 == 0 ? random_() % 61 : (from + 59 + (random_() % 5)) % 61;
      SCOPED_TRACE(::testing::Message() << seed << ": " << from << " to " << to);
      const FrozenGraph before = AtSomeSize(from, round % 3 == 0);
      const FrozenGraph after = AtSomeSize(to, round % 3 == 0);
      const GraphDiff diff = GraphDiff::Between(before, after).value();

      oracle::TimedEdges edges = model_.At(from);
      ASSERT_TRUE(diff.ForEachUpdate([&](const EdgeUpdate& update) {
                        const oracle::TimedEdges earlier = edges;
                        model_.Put(edges, update);
                        EXPECT_NE(edges, earlier);
                        return absl::OkStatus();
                      })
                      .ok());
      ASSERT_EQ(edges, model_.At(to));

      const std::string vertex = round % 4 == 1 ? std::to_string((from / 10) + 3) : "";
      for (const Family family : {Family::kBicliques, Family::kCliques}) {
        if (family == Family::kCliques && !before.options().track.cliques) continue;
        oracle::Fates found;
        const auto note = [&](GroupFate fate, const Group& group, const Labels& labels) {
          EXPECT_TRUE(found[oracle::FateName(fate)]
                          .insert(model_.Ordered(*Named(labels, {&group, 1}).begin()))
                          .second);
          seen.insert(oracle::FateName(fate));
          return absl::OkStatus();
        };
        GroupQuery query;
        if (!vertex.empty()) query.left = {vertex};
        ASSERT_EQ(diff.ForEachGroup(family, query, 1000, {}, note), absl::OkStatus());
        oracle::Fates truth = model_.Diff(family, from, before.effective(), to, after.effective());
        for (auto& [fate, groups] : truth) {
          std::erase_if(groups, [&](const oracle::Group& group) {
            return !vertex.empty() && !group.left.contains(vertex) &&
                   !(GetParam().kind == Kind::kGeneral && group.right.contains(vertex));
          });
        }
        std::erase_if(truth, [](const auto& one) { return one.second.empty(); });
        ASSERT_EQ(found, truth);
      }
    }
  }
  EXPECT_EQ(seen.size(), 4U);
}

TEST_P(PastTest, BytesOfAnotherStateAreRefused) {
  Fill(1, /*padded=*/false);
  const std::vector<std::string> whole = undos_;
  int refused = 0;
  for (int round = 0; round < 200; ++round) {
    undos_ = whole;
    std::string& victim = undos_[55 + (random_() % 6)];
    victim = round % 2 == 0 ? whole[1 + (random_() % 50)]
                            : victim.substr(0, random_() % (victim.size() + 1));
    refused += absl::IsDataLoss(At(50).status()) ? 1 : 0;
  }
  EXPECT_GT(refused, 100);
}

constexpr Tracked kAllGroups = {.bicliques = true, .cliques = true};
INSTANTIATE_TEST_SUITE_P(
    Graphs, PastTest,
    ::testing::Values(GraphOptions{}, GraphOptions{.min_left = 2, .window = 150 * kSecond},
                      GraphOptions{.kind = Kind::kGeneral, .track = kAllGroups},
                      GraphOptions{
                          .kind = Kind::kGeneral, .track = kAllGroups, .within = {kSecond}}));

TEST(GraphDiff, StopsAtItsLimitAndWhenInterrupted) {
  Harness harness({});
  harness.Apply(Crown(12));
  const FrozenGraph crown = harness.engine().Freeze();
  harness.Apply({{"0", "0"}});
  const GraphDiff diff = GraphDiff::Between(crown, harness.engine().Freeze()).value();
  const auto pass = [](GroupFate, const Group&, const Labels&) { return absl::OkStatus(); };
  EXPECT_TRUE(absl::IsResourceExhausted(diff.ForEachGroup(Family::kBicliques, {}, 100, {}, pass)));
  const auto stop = [](GroupFate, const Group&, const Labels&) { return absl::CancelledError(); };
  EXPECT_TRUE(absl::IsCancelled(diff.ForEachGroup(Family::kBicliques, {}, 10'000, {}, stop)));

  const FrozenGraph empty = Engine::Create({}, crown.labels().secret()).value()->Freeze();
  EXPECT_TRUE(absl::IsResourceExhausted(
      GraphDiff::Between(empty, crown)->ForEachGroup(Family::kBicliques, {}, 100, {}, pass)));
  const Execution left = {.interrupt = [] { return absl::CancelledError(); }};
  EXPECT_TRUE(absl::IsCancelled(GraphDiff::Between(empty, crown, left).status()));
}

TEST(SaveEdges, CopiesNoTimes) {
  if (test::kSanitized) GTEST_SKIP() << "the sanitizer has an allocator of its own";
  const auto engine = Engine::Create({.track = {.cores = true}, .within = {kSecond}}, {}).value();
  const Batch block = Block(300, 300);
  std::vector<EdgeUpdate> edges = Views(block);
  for (EdgeUpdate& edge : edges) edge.time = kSecond;
  ASSERT_TRUE(engine->Load(edges).ok());
#if __GLIBC_PREREQ(2, 33)
  const auto in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
#else
  const auto in_use = []() -> size_t { return mallinfo().uordblks + mallinfo().hblkhd; };
#endif
  const size_t before = in_use();
  const Saver save = engine->SaveEdges();
  EXPECT_LT(in_use(), before + edges.size());
}

TEST(Undo, TakesAFewBytesForEachEdgeWhateverTheNames) {
  const auto engine =
      Engine::Create({.track = {.cores = true}, .window = 1000 * kSecond}, {}).value();
  std::vector<std::string> names;
  names.reserve(1000);
  for (int i = 0; i < 1000; ++i) names.push_back(std::to_string(i) + std::string(100, 'x'));
  std::mt19937 random(1);
  size_t bytes = 0;
  size_t updates = 0;
  for (Time now = 0; now < 3000 * kSecond; now += 10 * kSecond) {
    std::vector<EdgeUpdate> batch(100);
    for (EdgeUpdate& edge : batch) {
      edge = {names[random() % 1000], names[random() % 1000], Operation::kInsert,
              now + static_cast<Time>(random() % (10 * kSecond))};
    }
    const Change& change = *engine->Apply(batch).value();
    updates += change.timed.size() + change.deleted.size();
    bytes += engine->Undo().size();
  }
  EXPECT_LT(bytes, 8 * updates);
}

}  // namespace
}  // namespace biclique::testing

// The maximum biclique against the largest of the oracle's maximal ones.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>

#include "tests/core/harness.h"
#include "tests/support/sanitizer.h"

namespace biclique::testing {
namespace {

GraphOptions Maximum(uint32_t min_left, uint32_t min_right, bool cores = false) {
  return {.track = {.cores = cores, .maximum = true}, .min_left = min_left, .min_right = min_right};
}

oracle::Group AsGroup(const NamedBiclique& biclique) {
  return {{biclique.left.begin(), biclique.left.end()},
          {biclique.right.begin(), biclique.right.end()}};
}

std::vector<uint64_t> FallingSizes(const oracle::Groups& groups) {
  std::vector<uint64_t> sizes;
  for (const oracle::Group& group : groups) sizes.push_back(group.left.size() * group.right.size());
  std::ranges::sort(sizes, std::greater<>());
  return sizes;
}

// An inexact answer must still be a maximal biclique, with the truth between it and the bound.
void CompareMaximum(Harness& harness, bool must_be_exact = true) {
  const GraphOptions& options = harness.engine().options();
  const oracle::Groups all =
      oracle::MaximalBicliques(harness.edges(), options.min_left, options.min_right);
  const uint64_t expected = all.empty() ? 0 : FallingSizes(all)[0];
  const std::shared_ptr<const Largest> maximum = harness.engine().Maximum().value();
  const uint64_t edges = maximum->bicliques.empty() ? 0 : maximum->bicliques[0].edges();
  ASSERT_TRUE(edges == 0 || all.contains(AsGroup(maximum->bicliques[0])));
  ASSERT_GE(maximum->upper_bound, expected);
  ASSERT_EQ(maximum->exact, edges == maximum->upper_bound);
  ASSERT_TRUE(maximum->exact || !must_be_exact);
}

// Up to `count` edges of the current maximum.
Batch HitMaximum(Harness& harness, size_t count, std::mt19937& random) {
  Batch batch;
  for (const NamedBiclique& best : harness.engine().Maximum().value()->bicliques) {
    while (batch.size() < count) {
      batch.push_back({best.left[random() % best.left.size()],
                       best.right[random() % best.right.size()], Operation::kDelete});
    }
  }
  return batch;
}

void RunMaximumStream(const StreamShape& shape, const GraphOptions& options, uint32_t seed,
                      int batches) {
  SCOPED_TRACE(seed);
  std::mt19937 random(seed);
  Harness harness(options);
  for (int i = 0; i < batches; ++i) {
    Batch batch = i % 20 < 12 || random() % 4 == 0 ? RandomBatch(shape, random) : Batch();
    if (i % 20 >= 10) {
      for (const Update& hit : HitMaximum(harness, i % 5 == 0 ? 12 : 1 + (i % 2), random))
        batch.push_back(hit);
    }
    harness.Apply(batch);
    if (i % 11 == 0) harness.Restart();
    ASSERT_NO_FATAL_FAILURE(CompareMaximum(harness)) << i;
  }
  EXPECT_TRUE(harness.Verifies());
}

TEST(Maximum, SmallGraphsWithDeletesFromTheMaximum) {
  for (const uint32_t seed : Seeds(96)) {
    const StreamShape shape = {9, 8, 0.45 + (0.25 * (seed % 3)), 40};
    RunMaximumStream(shape, Maximum(1 + (seed / 3 % 4), 1 + (seed / 12 % 4), seed >= 48), seed, 60);
  }
}

TEST(Maximum, TallAndSparseGraphs) {
  for (const uint32_t seed : Seeds(4)) {
    RunMaximumStream({260, 6, 0.8, 700}, Maximum(1 + (seed * 10), 1 + seed, seed % 2 == 0), seed,
                     20);
    RunMaximumStream({200, 200, 0.9, 150}, Maximum(1 + (seed % 2), 1 + (seed / 2), seed % 2 == 0),
                     seed, 20);
  }
}

TEST(Maximum, EveryInstructionSet) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    RunMaximumStream({7, 200, 0.75, 900}, Maximum(3, 1, true), 3, 14);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Maximum, ManyTiesAreUsedUpOneByOneAndNeverDisplaceTheCurrentOne) {
  Harness harness(Maximum(2, 2));
  std::shared_ptr<const Largest> first;
  for (int block = 0; block < 80; ++block) {
    Batch batch = Block(2, 2);
    for (Update& update : batch) {
      for (std::string* name : {&update.left, &update.right}) *name += "/" + std::to_string(block);
    }
    harness.Apply(batch);
    if (block == 0) first = harness.engine().Maximum().value();
    ASSERT_EQ(harness.engine().Maximum().value(), first);
  }
  std::mt19937 random(1);
  for (int left = 79; left >= 0; --left) {
    harness.Apply(HitMaximum(harness, 1, random));
    ASSERT_EQ(harness.engine().stats().maximum_edges, left > 0 ? 4 : 0);
    ASSERT_TRUE(harness.engine().stats().maximum_exact);
  }
}

TEST(Maximum, WithNoBudgetTheBackgroundSearchCatchesUp) {
  int inexact = 0;
  for (uint32_t seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    const Budget budget = {.max_search_work = seed % 2 * 6000};
    Harness harness(Maximum(1 + (seed % 3), 2, seed % 4 == 0));
    std::unique_ptr<MaximumSearch> search;
    for (int i = 0; i < 50; ++i) {
      const StreamShape shape = {9, 9, i % 16 < 11 ? 0.7 : 0.05, 45};
      ASSERT_TRUE(
          harness
              .TryApply(i % 4 == 3 ? HitMaximum(harness, 2, random) : RandomBatch(shape, random),
                        budget)
              .ok());
      ASSERT_NO_FATAL_FAILURE(CompareMaximum(harness, false)) << seed << " " << i;
      inexact += harness.engine().stats().maximum_exact ? 0 : 1;
      if (search == nullptr) search = harness.engine().StartMaximumSearch();
      if (search == nullptr || random() % 3 != 0) continue;
      if (random() % 4 != 0) search->Run({});
      harness.engine().FinishMaximumSearch(std::move(search),
                                           random() % 2 == 0 ? budget : Budget());
      search = nullptr;
      ASSERT_NO_FATAL_FAILURE(CompareMaximum(harness, false)) << seed << " " << i;
    }
    EXPECT_TRUE(harness.Verifies());
    harness.engine().FinishMaximumSearch(std::move(search));
    search = harness.engine().StartMaximumSearch();
    if (search != nullptr) search->Run({});
    harness.engine().FinishMaximumSearch(std::move(search));
    ASSERT_NO_FATAL_FAILURE(CompareMaximum(harness)) << seed;
  }
  EXPECT_GT(inexact, 200);
}

TEST(Maximum, TopKWithOtherSizesAndRequiredVertices) {
  std::mt19937 random(4);
  Harness harness(Maximum(2, 2));
  for (int i = 0; i < 400; ++i) {
    harness.Apply(RandomBatch({9, 10, i % 100 < 50 ? 0.55 : 0.85, 20}, random));
    const auto below = [&](uint32_t end) { return static_cast<uint32_t>(random() % end); };
    LargestQuery query = {
        .min_left = 1 + below(3), .min_right = 1 + below(3), .top = 1 + below(12)};
    if (i % 3 == 0) query.left = {std::to_string(below(9))};
    if (i % 4 == 0) query.right = {std::to_string(below(11))};
    oracle::Groups all = oracle::MaximalBicliques(harness.edges(), query.min_left, query.min_right);
    std::erase_if(all, [&](const oracle::Group& group) {
      return !std::ranges::includes(group.left, query.left) ||
             !std::ranges::includes(group.right, query.right);
    });
    std::vector<uint64_t> expected = FallingSizes(all);
    expected.resize(std::min<size_t>(expected.size(), query.top));
    const Largest largest = harness.engine().Freeze().FindLargest(query, {}).value();
    std::vector<uint64_t> sizes;
    for (const NamedBiclique& biclique : largest.bicliques) {
      ASSERT_EQ(all.erase(AsGroup(biclique)), 1);
      sizes.push_back(biclique.edges());
    }
    ASSERT_EQ(sizes, expected) << i;
    ASSERT_TRUE(largest.exact);
  }
}

TEST(Maximum, ACrownIsSolvedByItsHoles) {
  const FrozenGraph crown = FreezeEdges(Maximum(1, 1), Views(Crown(61))).value();
  const Largest largest = crown.FindLargest({.max_work = 100'000'000}, {}).value();
  EXPECT_TRUE(largest.exact);
  EXPECT_EQ(largest.bicliques.at(0).edges(), 30 * 31);
}

TEST(Maximum, ALongSearchGivesTheSameSizesOnAnyThreads) {
  Batch dense = Shuffled(Block(140, 140), 5);
  dense.resize(9'400);
  const FrozenGraph graph = FreezeEdges({.min_left = 5, .min_right = 5}, Views(dense)).value();
  ASSERT_FALSE(graph.FindLargest({.top = 3, .max_work = 100'000'000}, {}).value().exact);
  const auto sizes_on = [&](int threads) {
    const Largest largest = graph.FindLargest({.top = 3}, {.threads = threads}).value();
    EXPECT_TRUE(largest.exact);
    std::vector<uint64_t> sizes(largest.bicliques.size());
    std::ranges::transform(largest.bicliques, sizes.begin(), &NamedBiclique::edges);
    return sizes;
  };
  const std::vector<uint64_t> shared = sizes_on(2);
  EXPECT_EQ(shared.size(), 3);
  if (test::kSanitized) return;
  EXPECT_EQ(sizes_on(1), shared);
}

TEST(Maximum, ADeadlineGivesTheBestSoFarAndACancellationAnError) {
  Batch dense = Shuffled(Block(200, 200), 3);
  dense.resize(36'000);
  const FrozenGraph graph = FreezeEdges(Maximum(1, 1), Views(dense)).value();
  const Largest largest =
      graph.FindLargest({}, {.interrupt = [] { return absl::DeadlineExceededError(""); }}).value();
  EXPECT_FALSE(largest.exact);
  EXPECT_GT(largest.upper_bound, largest.bicliques.at(0).edges());
  EXPECT_EQ(graph.FindLargest({}, {.interrupt = [] { return absl::CancelledError(); }}).status(),
            absl::CancelledError());
}

TEST(Maximum, ARefusedBatchLeavesEveryIndexAsItWas) {
  Harness harness({});
  harness.Apply(Block(20, 20));
  const std::shared_ptr<const Largest> before = harness.engine().Maximum().value();
  ASSERT_FALSE(harness.TryApply(Diagonal(20, Operation::kDelete), {.max_changes = 100}).ok());
  EXPECT_EQ(harness.engine().Maximum().value(), before);
  EXPECT_EQ(harness.engine().stats().degeneracy, 20);
  EXPECT_TRUE(harness.Verifies());
}

}  // namespace
}  // namespace biclique::testing

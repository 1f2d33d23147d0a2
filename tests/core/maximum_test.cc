// The maximum biclique against the largest of the oracle's maximal ones.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <map>
#include <set>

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

TEST(Maximum, TheBoundHoldsWhereverTheSearchStops) {
  int falls = 0;
  for (const uint32_t seed : Seeds(36)) {
    std::mt19937 random(seed);
    const int left = 6 + static_cast<int>(random() % 30);
    const int right = 6 + static_cast<int>(random() % 7);
    Batch batch = Shuffled(seed % 2 == 0 ? Block(left, right) : Block(right, left), seed);
    batch.resize(batch.size() * (30 + (random() % 60)) / 100);
    const GraphOptions options = Maximum(1 + (seed % 3), 1 + (seed / 3 % 3));
    oracle::Edges edges;
    for (const Update& update : batch) edges.emplace(update.left, update.right);
    std::vector<uint64_t> truth =
        FallingSizes(oracle::MaximalBicliques(edges, options.min_left, options.min_right));
    truth.push_back(0);
    const FrozenGraph graph = FreezeEdges(options, Views(batch)).value();
    uint64_t before = UINT64_MAX;
    // A node costs 40 steps, so the search stops after each charge in turn.
    bool exact = false;
    for (uint64_t stop = 0; !exact; stop += 40) {
      const uint32_t top = 1 + (seed % 4 / 3 * 2);
      const Largest largest = graph.FindLargest({.top = top, .max_work = stop}, {}).value();
      exact = largest.exact;
      ASSERT_GE(largest.upper_bound, truth[0]) << seed << " " << stop;
      for (size_t i = 0; largest.exact && i < std::min<size_t>(top, truth.size() - 1); ++i)
        ASSERT_EQ(largest.bicliques.at(i).edges(), truth[i]) << seed << " " << stop;
      falls += !largest.exact && stop > 0 && largest.upper_bound < before ? 1 : 0;
      before = largest.upper_bound;
    }
  }
  EXPECT_GT(falls, test::kSanitized ? 1 : 5);
}

// Each row is in rising order. It tries every set of columns that three rows share.
uint64_t MostEdges(const std::vector<std::span<const int>>& rows, uint64_t taken) {
  uint64_t most = taken >= 3 ? taken * rows.size() : 0;
  std::map<int, std::vector<std::span<const int>>> branches;
  for (std::span<const int> row : rows) {
    for (; !row.empty(); row = row.subspan(1)) branches[row[0]].push_back(row.subspan(1));
  }
  for (const auto& [column, branch] : branches) {
    if (branch.size() >= 3) most = std::max(most, MostEdges(branch, taken + 1));
  }
  return most;
}

Batch EdgesOf(const std::vector<std::vector<int>>& rows) {
  Batch batch;
  for (size_t row = 0; row < rows.size(); ++row) {
    for (const int column : rows[row])
      batch.push_back({std::to_string(row), std::to_string(column)});
  }
  return batch;
}

// The planted block has the first rows and the first columns.
std::vector<std::vector<int>> Noise(int rows, int columns, uint32_t percent, BySide<int> planted) {
  std::mt19937 random(planted.left());
  std::vector<std::vector<int>> matrix(rows);
  for (int i = 0; i < rows * columns; ++i) {
    if (random() % 100 < percent || (i / columns < planted.left() && i % columns < planted.right()))
      matrix[i / columns].push_back(i % columns);
  }
  return matrix;
}

TEST(Maximum, LargeSparseGraphsWithEvenDegrees) {
  for (const BySide<int> planted : {BySide<int>{6, 5}, BySide<int>{0, 0}, BySide<int>{4, 7}}) {
    const auto rows = Noise(test::kSanitized ? 600 : 3000, 400, 4, planted);
    const FrozenGraph graph = FreezeEdges(Maximum(3, 3), Views(EdgesOf(rows))).value();
    const uint64_t truth = MostEdges({rows.begin(), rows.end()}, 0);
    Largest largest;
    for (uint64_t stop = 1000; !largest.exact || stop == 1000; stop += stop / 3) {
      largest = graph.FindLargest({.max_work = stop}, {}).value();
      ASSERT_GE(largest.upper_bound, truth) << stop;
    }
    EXPECT_EQ(largest.bicliques.at(0).edges(), truth);
    if (test::kSanitized) break;
  }
}

// Peeling stops while a pass drops few columns, so a second peeling can empty what the first left.
TEST(Maximum, AWiderRangeMayHaveNoCore) {
  for (const uint32_t seed : Seeds(24)) {
    std::mt19937 random(seed);
    std::vector<int> places = {1000, 1001, 1002};
    for (int i = 0; i < 900; ++i) places.push_back(i / 3);
    std::ranges::shuffle(places, random);
    std::vector<std::vector<int>> rows;
    for (size_t i = 0; i < places.size(); i += 3)
      rows.insert(rows.end(), 2, {places[i], places[i + 1], places[i + 2]});
    std::ranges::sort(rows, {}, [](const auto& row) { return std::ranges::max(row); });
    for (int i = 0; i < 46; ++i) {
      const int hub = i < 6 ? 1000 + (i / 2) : 1100 + (i / 2);
      rows.insert(rows.end(), i < 6 ? 2 : 2 + (i % 2), {hub, 2000 + (2 * i), 2001 + (2 * i)});
    }
    rows.insert(rows.end(), 8, {1500, 1501});
    const FrozenGraph graph = FreezeEdges(Maximum(2, 2), Views(EdgesOf(rows))).value();
    EXPECT_EQ(graph.FindLargest({}, {}).value().bicliques.at(0).edges(), 16U) << seed;
  }
}

TEST(Maximum, ABlockInDenseNoiseIsFoundEarlyAndTheBoundFalls) {
  // Its vertices have no more edges than the others, so that nothing leads a greedy guess to it.
  auto rows = Noise(120, 120, 75, {24, 24});
  std::mt19937 random(1);
  for (size_t row = 0; row < rows.size(); ++row)
    std::erase_if(rows[row],
                  [&](int column) { return (row < 24) != (column < 24) && random() % 12 == 0; });
  const FrozenGraph graph = FreezeEdges(Maximum(2, 2), Views(EdgesOf(rows))).value();
  const Largest guess = graph.FindLargest({.max_work = 1}, {}).value();
  EXPECT_LT(guess.bicliques.at(0).edges(), 24 * 24);
  std::vector<std::pair<uint64_t, uint64_t>> told;
  const LargestQuery query = {
      .max_work = 200'000'000,
      .on_progress = [&](uint64_t best, uint64_t bound) { told.emplace_back(best, bound); }};
  const Largest largest = graph.FindLargest(query, {}).value();
  EXPECT_GE(largest.bicliques.at(0).edges(), 24 * 24);
  EXPECT_LT(largest.upper_bound, guess.upper_bound);
  ASSERT_FALSE(told.empty());
  EXPECT_EQ(told.back().first, largest.bicliques[0].edges());
  EXPECT_GE(told.back().second, largest.upper_bound);
  EXPECT_TRUE(std::ranges::is_sorted(told, std::greater(), [](auto now) { return now.second; }));
}

TEST(Maximum, ABackgroundSearchHandsOverItsBoundAndGoesOn) {
  constexpr int kSide = test::kSanitized ? 85 : 100;
  Harness harness(Maximum(2, 2));
  ASSERT_TRUE(
      harness.TryApply(EdgesOf(Noise(kSide, kSide, 60, {0, 0})), {.max_search_work = 0}).ok());
  const uint64_t truth = harness.engine().Freeze().FindLargest({}, {}).value().upper_bound;
  std::set<uint64_t> bounds;
  for (int polls = 10; auto search = harness.engine().StartMaximumSearch(); polls *= 2) {
    search->Run({.interrupt = [left = polls]() mutable {
      return left-- > 0 ? absl::OkStatus() : absl::CancelledError();
    }});
    harness.engine().FinishMaximumSearch(std::move(search));
    bounds.insert(harness.engine().Maximum().value()->upper_bound);
  }
  EXPECT_GT(bounds.size(), 3U);
  EXPECT_EQ(*bounds.begin(), truth);
  EXPECT_EQ(harness.engine().Maximum().value()->bicliques.at(0).edges(), truth);
}

TEST(Maximum, TheBoundOfABackgroundSearchDoesNotOutliveAnInsert) {
  for (const bool while_it_is_out : {false, true}) {
    Harness harness(Maximum(2, 2));
    const Budget none = {.max_search_work = 0};
    ASSERT_TRUE(harness.TryApply(EdgesOf(Noise(100, 100, 60, {0, 0})), none).ok());
    const auto fill = [&] {
      ASSERT_TRUE(harness.TryApply(EdgesOf(Noise(100, 100, 100, {0, 0})), none).ok());
    };
    auto search = harness.engine().StartMaximumSearch();
    search->Run({.interrupt = [left = 40]() mutable {
      return left-- > 0 ? absl::OkStatus() : absl::CancelledError();
    }});
    if (while_it_is_out) fill();
    harness.engine().FinishMaximumSearch(std::move(search));
    if (!while_it_is_out) fill();
    EXPECT_GE(harness.engine().Maximum().value()->upper_bound, 10'000U);
    while ((search = harness.engine().StartMaximumSearch())) {
      search->Run({});
      harness.engine().FinishMaximumSearch(std::move(search));
    }
    EXPECT_EQ(harness.engine().Maximum().value()->bicliques.at(0).edges(), 10'000U);
  }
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

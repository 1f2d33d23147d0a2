// Graphs whose answers are known by construction.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/bicliques/enumerate.h"
#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

using ::testing::HasSubstr;

constexpr GraphOptions kBicliques = {.track = {.bicliques = true}};

TEST(BicliqueShapes, ACrownHasAllButTwoSubsets) {
  for (int size = 2; size <= 16; ++size) {
    Harness streamed(kBicliques, 2);
    Harness loaded(kBicliques, 2);
    EXPECT_EQ(streamed.Apply(Shuffled(Crown(size), size)).added(), (1U << size) - 2);
    loaded.Load(Crown(size));
    EXPECT_EQ(loaded.engine().stats().bicliques, (1U << size) - 2);
    EXPECT_TRUE(streamed.Verifies());
    EXPECT_TRUE(loaded.Verifies());
  }
}

// The largest change that one edge can make on n vertices is 3 g(n - 2), with g(n) = 2^(n / 2). The
// paper's count includes the two bicliques with an empty side, which are none here.
TEST(BicliqueShapes, OneEdgeChangesThreeTimesACrown) {
  for (int size = 2; size <= 12; ++size) {
    Batch graph = Crown(size);
    for (int i = 0; i < size; ++i) {
      graph.push_back({"u", std::to_string(i)});
      graph.push_back({std::to_string(i), "v"});
    }
    Harness harness(kBicliques);
    harness.Load(graph);
    const size_t g = 1U << size;
    const GroupChange& inserted = harness.Apply({{"u", "v"}}).bicliques;
    EXPECT_EQ(inserted.added.size(), g);
    EXPECT_EQ(inserted.subsumed.size(), (2 * g) - 2);
    const GroupChange& deleted = harness.Apply({{"u", "v", Operation::kDelete}}).bicliques;
    EXPECT_EQ(deleted.broken.size(), g);
    EXPECT_EQ(deleted.added.size(), (2 * g) - 2);
  }
}

TEST(BicliqueShapes, ADenseBlockIsOneChangeAndLittleWork) {
  const Budget budget = {.max_work = 200'000'000};
  Harness harness(kBicliques);
  const Change* change = harness.TryApply(Shuffled(Block(200, 200), 1), budget).value();
  ASSERT_EQ(change->added(), 1);
  EXPECT_EQ(change->removed(), 0);
  EXPECT_EQ(change->bicliques.added[0].size(), 400);
  change = harness.TryApply(Shuffled(Block(200, 200, Operation::kDelete), 2), budget).value();
  EXPECT_EQ(change->added(), 0);
  EXPECT_EQ(change->bicliques.broken.size(), 1);
  EXPECT_EQ(harness.engine().stats().bicliques, 0);
}

TEST(BicliqueShapes, AnExplosiveBatchIsRefusedAndTheGraphCarriesOn) {
  Harness harness(kBicliques, 2);
  harness.Apply(Block(40, 40));
  const std::vector<std::pair<Budget, std::string>> budgets = {
      {{}, "--max-"},
      {{.max_changes = 1000}, "--max-changes"},
      {{.max_members = 1000}, "--max-members"},
      {{.max_work = 1'000'000}, "--max-work"}};
  for (const auto& [budget, flag] : budgets) {
    const absl::Status status = harness.TryApply(Diagonal(40, Operation::kDelete), budget).status();
    EXPECT_EQ(status.code(), absl::StatusCode::kResourceExhausted);
    EXPECT_THAT(std::string(status.message()), HasSubstr(flag));
    EXPECT_EQ(harness.engine().stats().edges, 1600);
    EXPECT_TRUE(harness.Verifies());
  }
  EXPECT_EQ(harness.Apply(Diagonal(3, Operation::kDelete)).added(), 8);
}

TEST(BicliqueShapes, AHugeBlockIsOneChangeAndItsCrownIsRefused) {
  Harness harness(kBicliques);
  EXPECT_EQ(
      harness.engine().Apply(Views(Block(600, 600)), {.max_work = 300'000'000}).value()->added(),
      1);
  const absl::Status status = harness.TryApply(Diagonal(600, Operation::kDelete)).status();
  EXPECT_THAT(std::string(status.message()), HasSubstr("--max-members"));
  EXPECT_TRUE(harness.Verifies());
}

TEST(BicliqueShapes, ASearchThatWouldFillTheMemoryWithItsNodesStops) {
  constexpr uint32_t kSize = 1400;
  Matrix crown;
  for (uint32_t left = 0; left < kSize; ++left) {
    crown.vertices.left().push_back(left);
    crown.vertices.right().push_back(kSize + left);
    for (uint32_t right = 0; right < kSize; ++right) {
      if (left != right) crown.entries.push_back({left, right});
    }
  }
  const Keys keys;
  const Execution execution;
  Kernel kernel(1);
  Meter meter(execution, 1'000'000'000);
  const absl::Status status =
      Enumeration(std::move(crown), keys, {2, 2})
          .Run(kernel, meter, Output::kCount, [](auto, uint64_t) { return absl::OkStatus(); });
  EXPECT_THAT(std::string(status.message()), HasSubstr("nearly complete block"));
}

// Star by star, the two crowns would exist at once, with 2^28 bicliques.
TEST(BicliqueShapes, OnlyTheNetChangeCounts) {
  constexpr int kCrown = 14;
  Batch graph = Block(2 * kCrown, 2 * kCrown);
  Batch swap = Diagonal(2 * kCrown, Operation::kDelete);
  for (int i = 0; i < kCrown; ++i) {
    graph.push_back(swap[i]);
    swap[i].operation = Operation::kInsert;
  }
  Harness harness(kBicliques);
  harness.Apply(graph);
  const Change* change = harness.TryApply(swap, {.max_work = 500'000'000}).value();
  EXPECT_EQ(change->added(), 1 << kCrown);
  EXPECT_EQ(change->removed(), 1 << kCrown);
  EXPECT_TRUE(harness.Verifies());
}

TEST(BicliqueShapes, AHubCostsLittleWhenItsStarIsTooThin) {
  Batch graph = Block(100'000, 1);
  graph.insert(graph.end(), {{"1", "a"}, {"2", "a"}, {"new", "a"}});
  Harness harness({.track = {.bicliques = true}, .min_left = 2, .min_right = 2});
  harness.Load(graph);
  for (int i = 0; i < 50; ++i) {
    const Operation operation = i % 2 == 0 ? Operation::kInsert : Operation::kDelete;
    const Change* change =
        harness.TryApply({{"new", "0", operation}}, {.max_work = 100'000}).value();
    ASSERT_EQ(change->added(), 1);
    ASSERT_EQ(change->removed(), 1);
    EXPECT_EQ(change->bicliques.added[0].left_size, i % 2 == 0 ? 3 : 2);
  }
  EXPECT_TRUE(harness.Verifies());
}

}  // namespace
}  // namespace biclique::testing

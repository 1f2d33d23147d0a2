// Seeded random streams against the consensus oracle.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <map>

#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

GraphOptions Bicliques(uint32_t min_left = 1, uint32_t min_right = 1) {
  return {.track = {.bicliques = true}, .min_left = min_left, .min_right = min_right};
}

// Applies `batch`, and compares its change with the difference of the oracle's answers.
void ApplyAndCompare(Harness& harness, const Batch& batch, oracle::Groups& current,
                     const Budget& budget = {}) {
  const GraphOptions& options = harness.engine().options();
  const GroupChange& change = harness.TryApply(batch, budget).value()->bicliques;
  const Labels& labels = harness.engine().labels();
  oracle::Groups next =
      oracle::MaximalBicliques(harness.edges(), options.min_left, options.min_right);
  oracle::Groups subsumed;
  oracle::Groups broken;
  for (const oracle::Group& group : oracle::Minus(current, next)) {
    (oracle::IsBiclique(harness.edges(), group) ? subsumed : broken).insert(group);
  }
  ASSERT_EQ(Named(labels, change.added), oracle::Minus(next, current));
  ASSERT_EQ(Named(labels, change.subsumed), subsumed);
  ASSERT_EQ(Named(labels, change.broken), broken);
  ASSERT_EQ(harness.engine().stats().bicliques, next.size());
  ASSERT_EQ(harness.engine().stats().edges, harness.edges().size());
  ASSERT_TRUE(harness.Verifies());
  current = std::move(next);
}

void RunStream(const StreamShape& shape, const GraphOptions& options, uint32_t seed, int batches) {
  SCOPED_TRACE(seed);
  std::mt19937 random(seed);
  Harness harness(options, 1 + static_cast<int>(seed % 2));
  oracle::Groups current;
  for (int i = 0; i < batches; ++i) {
    ASSERT_NO_FATAL_FAILURE(ApplyAndCompare(harness, RandomBatch(shape, random), current));
    if (i % 10 == 9) {
      harness.Restart();
      ASSERT_EQ(harness.List(), current);
    }
  }
}

TEST(BicliqueStream, SmallGraphsOfEveryDensityAndMinimumSize) {
  for (const uint32_t seed : Seeds(135)) {
    const StreamShape shape = {8, 9, 0.2 + (0.17 * (seed % 5)), 30};
    RunStream(shape, Bicliques(1 + (seed / 5 % 3), 1 + (seed / 15 % 3)), seed, 30);
  }
}

TEST(BicliqueStream, MoreRowsThanOneWordHolds) {
  for (const uint32_t seed : Seeds(6)) {
    RunStream({400, 6, 0.8, 900}, Bicliques(1 + (seed * 9), 1 + (seed % 3)), seed, 30);
    RunStream({5, 300, 0.8, 700}, Bicliques(1 + (seed % 2), 1 + seed), seed, 30);
  }
}

TEST(BicliqueStream, SparseGraphs) {
  for (const uint32_t seed : Seeds(4)) {
    RunStream({70, 70, 0.6, 60}, Bicliques(1 + (seed / 2), 1), seed, 30);
  }
}

TEST(BicliqueStream, EveryInstructionSet) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    RunStream({30, 8, 0.6, 150}, Bicliques(), 1, 15);
    RunStream({110, 7, 0.6, 600}, Bicliques(4, 2), 2, 15);
  }
  hwy::SetSupportedTargetsForTest(0);
}

// The tightest budget that fits also makes the engine recompute wherever its steps find more.
TEST(BicliqueStream, TheBudgetBoundsTheNetChangeExactly) {
  for (const uint32_t seed : Seeds(24)) {
    std::mt19937 random(seed);
    const GraphOptions options = Bicliques(1 + (seed % 2), 1 + (seed % 3));
    Harness harness(options, 2);
    Harness scout(options);
    oracle::Groups current;
    for (int i = 0; i < 25; ++i) {
      const Batch batch = RandomBatch({9, 12, seed % 4 == 0 ? 0.15 : 0.55, 70}, random);
      const uint64_t size = scout.Apply(batch).bicliques.size();
      if (size > 0) {
        ASSERT_EQ(harness.TryApply(batch, {.max_changes = size - 1}).status().code(),
                  absl::StatusCode::kResourceExhausted);
        ASSERT_TRUE(harness.Verifies());
      }
      ASSERT_NO_FATAL_FAILURE(ApplyAndCompare(harness, batch, current, {.max_changes = size}));
    }
  }
}

TEST(BicliqueStream, QueriesSelectAmongTheMaximalOnes) {
  std::mt19937 random(5);
  Harness harness(Bicliques());
  const auto some_names = [&] {
    std::vector<std::string> names(random() % 3);
    for (std::string& name : names) name = std::to_string(random() % 10);
    return names;
  };
  for (int i = 0; i < 400; ++i) {
    harness.Apply(RandomBatch({9, 9, 0.6, 20}, random));
    const GroupQuery query = {.min_left = static_cast<uint32_t>(random() % 4),
                              .min_right = static_cast<uint32_t>(random() % 4),
                              .left = some_names(),
                              .right = some_names()};
    oracle::Groups expected =
        oracle::MaximalBicliques(harness.edges(), query.min_left, query.min_right);
    std::erase_if(expected, [&](oracle::Group group) {
      const size_t size = group.left.size() + group.right.size();
      group.left.insert(query.left.begin(), query.left.end());
      group.right.insert(query.right.begin(), query.right.end());
      return group.left.size() + group.right.size() > size;
    });
    ASSERT_EQ(harness.List(query), expected) << i;
  }
}

TEST(BicliqueStream, AGroupKeepsItsIdAndNoOtherHasIt) {
  std::mt19937 random(9);
  Harness harness(Bicliques());
  std::map<oracle::Group, GroupId> ids;
  std::set<GroupId> distinct;
  const auto check = [&](const Labels& labels, std::span<const Group> groups) {
    for (const Group& group : groups) {
      const GroupId id = labels.Id(group);
      EXPECT_EQ(ids.emplace(*Named(labels, std::span(&group, 1)).begin(), id).first->second, id);
      distinct.insert(id);
    }
    return absl::OkStatus();
  };
  for (int i = 0; i < 300; ++i) {
    const GroupChange& change = harness.Apply(RandomBatch({6, 6, 0.4, 20}, random)).bicliques;
    for (const auto* groups : {&change.added, &change.subsumed, &change.broken}) {
      check(harness.engine().labels(), *groups).IgnoreError();
    }
    harness.Restart();
    const FrozenGraph frozen = harness.engine().Freeze();
    ASSERT_TRUE(frozen.List({}, {}, [&](auto all) { return check(frozen.labels(), all); }).ok());
  }
  EXPECT_EQ(distinct.size(), ids.size());
}

}  // namespace
}  // namespace biclique::testing

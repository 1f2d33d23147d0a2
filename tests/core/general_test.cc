// Cliques and bicliques of general graphs.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <map>

#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

GraphOptions General(Tracked track, uint32_t min_size = 0) {
  return {.kind = Kind::kGeneral, .track = track, .min_size = min_size};
}

constexpr Tracked kCliques = {.cliques = true};
constexpr Tracked kBoth = {.bicliques = true, .cliques = true};

// The oracle puts the lesser side of a biclique on the left.
oracle::Groups Turned(const oracle::Groups& groups) {
  oracle::Groups turned;
  for (const auto& [left, right] : groups) {
    turned.insert(right.empty() || left < right ? oracle::Group{left, right}
                                                : oracle::Group{right, left});
  }
  EXPECT_EQ(turned.size(), groups.size());
  return turned;
}

oracle::Groups Expected(Harness& harness, Family family, uint32_t min_size = 0) {
  min_size = std::max(min_size, harness.engine().options().min_size);
  return family == Family::kCliques ? oracle::MaximalCliques(harness.edges(), min_size)
                                    : oracle::GeneralBicliques(harness.edges(), min_size);
}

void CompareChange(Harness& harness, Family family, const GroupChange& change,
                   oracle::Groups& current) {
  oracle::Groups next = Expected(harness, family);
  oracle::Groups subsumed;
  oracle::Groups broken;
  for (const oracle::Group& group : oracle::Minus(current, next)) {
    const bool whole = family == Family::kCliques ? oracle::IsClique(harness.edges(), group.left)
                                                  : oracle::IsBiclique(harness.edges(), group);
    (whole ? subsumed : broken).insert(group);
  }
  const Labels& labels = harness.engine().labels();
  ASSERT_EQ(Turned(Named(labels, change.added)), oracle::Minus(next, current));
  ASSERT_EQ(Turned(Named(labels, change.subsumed)), subsumed);
  ASSERT_EQ(Turned(Named(labels, change.broken)), broken);
  const EngineStats stats = harness.engine().stats();
  ASSERT_EQ(family == Family::kCliques ? stats.cliques : stats.bicliques, next.size());
  current = std::move(next);
}

void RunGeneralStream(const StreamShape& shape, const GraphOptions& options, uint32_t seed,
                      int batches, const Batch& base = {}) {
  SCOPED_TRACE(seed);
  std::mt19937 random(seed);
  Harness harness(options, 1 + static_cast<int>(seed % 2));
  oracle::Groups cliques;
  oracle::Groups bicliques;
  for (int i = 0; i < batches; ++i) {
    const Change& change = harness.Apply(i == 0 ? base : RandomBatch(shape, random));
    ASSERT_EQ(harness.engine().stats().edges, harness.edges().size() / 2);
    ASSERT_NO_FATAL_FAILURE(CompareChange(harness, Family::kCliques, change.cliques, cliques)) << i;
    if (options.track.bicliques) {
      ASSERT_NO_FATAL_FAILURE(
          CompareChange(harness, Family::kBicliques, change.bicliques, bicliques))
          << i;
    }
    if (i % 8 == 7) {
      harness.Restart();
      ASSERT_EQ(harness.List(), cliques);
      ASSERT_TRUE(harness.Verifies());
    }
  }
}

// `parts` groups of three, with all edges between groups. It has 3^parts maximal cliques.
Batch MoonMoser(int parts) {
  Batch batch = Block(3 * parts, 3 * parts);
  std::erase_if(batch,
                [](const Update& u) { return std::stoi(u.left) / 3 >= std::stoi(u.right) / 3; });
  return batch;
}

TEST(General, RandomStreamsOfCliquesAndBicliques) {
  for (const uint32_t seed : Seeds(80)) {
    RunGeneralStream({9, 9, 0.3 + (0.18 * (seed % 4)), 36}, General(kBoth, 1 + (seed / 4 % 4)),
                     seed, 32);
  }
}

TEST(General, LargerRandomStreamsOfCliques) {
  for (const uint32_t seed : Seeds(8))
    RunGeneralStream({18, 18, 0.6, 150}, General(kCliques, seed % 6), seed, 24);
}

TEST(General, AHubAmongSmallVertices) {
  Batch hub(1500);
  for (size_t i = 0; i < hub.size(); ++i) hub[i] = {"3", std::to_string(i)};
  for (const uint32_t seed : Seeds(3))
    RunGeneralStream({7, 7, 0.55, 10}, General(kCliques), seed, 24, hub);
}

// A core of 130 vertices, adjacent to each other and to the nine that change, makes rows wide.
TEST(General, WideRowsOnEveryInstructionSet) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const int size : {70, 139}) {
      Batch core = Block(size, size);
      std::erase_if(core, [](const Update& u) { return std::stoi(u.right) < 9; });
      Harness wide(General(kCliques));
      wide.Load(core);
      Harness small(General(kCliques));
      small.Load(Batch{{"0", "x"},
                       {"1", "x"},
                       {"2", "x"},
                       {"3", "x"},
                       {"4", "x"},
                       {"5", "x"},
                       {"6", "x"},
                       {"7", "x"},
                       {"8", "x"}});
      std::mt19937 random(size);
      for (int i = 0; i < 12; ++i) {
        const Batch batch = RandomBatch({9, 9, 0.6, 25}, random);
        const oracle::Groups before = oracle::MaximalCliques(small.edges());
        small.Apply(batch);
        const oracle::Groups after = oracle::MaximalCliques(small.edges());
        const Change& change = wide.Apply(batch);
        ASSERT_EQ(change.added(), oracle::Minus(after, before).size());
        ASSERT_EQ(change.removed(), oracle::Minus(before, after).size());
        ASSERT_TRUE(wide.Verifies());
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(General, MoonMoserGraphs) {
  uint64_t expected = 3;
  for (int parts = 2; parts <= 10; ++parts) {
    expected *= 3;
    Harness streamed(General(kCliques), 2);
    EXPECT_EQ(streamed.Apply(Shuffled(MoonMoser(parts), parts)).added(), expected);
    EXPECT_TRUE(streamed.Verifies());
    EXPECT_EQ(streamed.engine().Freeze().Count({}, {.threads = 2}).value().count, expected);
  }
}

TEST(General, ALargeCliqueIsOneChangeAndLittleWork) {
  const Budget budget = {.max_work = 300'000'000};
  Harness harness(General(kCliques));
  const Change* change = harness.TryApply(Shuffled(Block(200, 200), 1), budget).value();
  ASSERT_EQ(change->added(), 1);
  EXPECT_EQ(change->cliques.added[0].left_size, 200);
  EXPECT_EQ(change->inserted.size(), 200 * 199 / 2);
  change = harness.TryApply(Shuffled(Block(200, 200, Operation::kDelete), 2), budget).value();
  EXPECT_EQ(change->added(), 0);
  EXPECT_EQ(change->cliques.broken.size(), 1);
}

TEST(General, ARefusalByEitherFamilyChangesNothing) {
  Harness harness(General(kBoth));
  harness.Apply({{"a", "b"}});
  for (const Batch& batch : {MoonMoser(30), Block(30, 30)}) {
    EXPECT_EQ(harness.TryApply(batch, {.max_changes = 10'000}).status().code(),
              absl::StatusCode::kResourceExhausted);
    EXPECT_EQ(harness.engine().stats().left_vertices, 2);
    EXPECT_TRUE(harness.Verifies());
  }
  // A triangle replaces one clique by one, and one biclique by three.
  EXPECT_EQ(harness.TryApply({{"c", "a"}, {"c", "b"}}, {.max_changes = 5}).status().code(),
            absl::StatusCode::kResourceExhausted);
  EXPECT_EQ(harness.TryApply({{"c", "a"}, {"c", "b"}}, {.max_changes = 6}).value()->added(), 4);
  EXPECT_TRUE(harness.Verifies());
}

TEST(General, QueriesSelectAmongTheMaximalOnesAndKeepTheirIds) {
  std::mt19937 random(2);
  Harness harness(General(kBoth));
  std::map<oracle::Group, GroupId> ids;
  const auto check_ids = [&](const Labels& labels, std::span<const Group> groups) {
    for (const Group& group : groups) {
      const oracle::Group named = *Turned(Named(labels, std::span(&group, 1))).begin();
      EXPECT_EQ(ids.emplace(named, labels.Id(group)).first->second, labels.Id(group));
    }
    return absl::OkStatus();
  };
  for (int i = 0; i < 400; ++i) {
    const Change& change = harness.Apply(RandomBatch({8, 8, 0.55, 12}, random));
    for (const GroupChange* family : {&change.cliques, &change.bicliques}) {
      check_ids(harness.engine().labels(), family->added).IgnoreError();
    }
    GroupQuery query = {.family = i % 2 == 0 ? Family::kCliques : Family::kBicliques,
                        .min_size = static_cast<uint32_t>(random() % 4)};
    oracle::Names required;
    for (auto* names : {&query.left, &query.right, &query.left}) {
      if (random() % 2 == 0) required.insert(names->emplace_back(std::to_string(random() % 9)));
    }
    oracle::Groups expected = Expected(harness, *query.family, query.min_size);
    std::erase_if(expected, [&](oracle::Group group) {
      group.left.merge(group.right);
      return !std::ranges::includes(group.left, required);
    });
    ASSERT_EQ(Turned(harness.List(query)), expected) << i;
    const FrozenGraph frozen = harness.engine().Freeze();
    ASSERT_TRUE(
        frozen.List(query, {}, [&](auto all) { return check_ids(frozen.labels(), all); }).ok());
  }
}

TEST(General, OptionsOfTheOtherKindAreErrors) {
  const std::vector<GraphOptions> wrong = {General({.cores = true}),
                                           General({.maximum = true}),
                                           {.kind = Kind::kGeneral, .min_left = 2},
                                           {.track = kCliques},
                                           {.min_size = 2}};
  for (const GraphOptions& options : wrong) {
    EXPECT_EQ(Resolve(options).status().code(), absl::StatusCode::kInvalidArgument);
  }
  EXPECT_EQ(Resolve({.kind = Kind::kGeneral})->track, kCliques);
  EXPECT_EQ(CountLoops(Kind::kGeneral, Views(Block(3, 3))), 3);
  EXPECT_EQ(CountLoops(Kind::kBipartite, Views(Block(3, 3))), 0);
}

}  // namespace
}  // namespace biclique::testing

// The facade: batches, loading, altering, snapshots and saved state.
#include "core/engine.h"

#include <gtest/gtest.h>

#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

constexpr GraphOptions kOnlyBicliques = {.track = {.bicliques = true}};
constexpr Operation kDelete = Operation::kDelete;

TEST(Engine, TheLastOperationOnAnEdgeDecides) {
  Harness harness(kOnlyBicliques);
  const Change& change = harness.Apply({{"a", "x"},
                                        {"a", "x", kDelete},
                                        {"1", "1", kDelete},
                                        {"1", "1"},
                                        {"1", "1"},
                                        {"b", "y", kDelete}});
  EXPECT_EQ(change.inserted.size(), 1);
  EXPECT_EQ(change.deleted.size(), 0);
  EXPECT_EQ(harness.List(), (oracle::Groups{{{"1"}, {"1"}}}));
  EXPECT_EQ(harness.engine().stats().left_vertices, 1);
  EXPECT_EQ(harness.engine().stats().right_vertices, 1);
}

TEST(Engine, NamesOfEveryLengthAreComparedExactly) {
  Batch batch;
  for (size_t size = 1; size < 40; ++size) {
    for (const char filler : {'\0', '0', '\xc3'}) {
      for (const char first : {'a', 'b'})
        batch.push_back({first + std::string(size - 1, filler), std::string(size, filler)});
    }
  }
  Harness harness(kOnlyBicliques);
  harness.Apply(batch);
  harness.Restart();
  EXPECT_EQ(harness.Apply(batch).inserted.size(), 0);
  EXPECT_EQ(harness.List(), oracle::MaximalBicliques(harness.edges()));
}

TEST(Engine, EdgesAreListedInTheOrderOfTheirKeys) {
  Batch batch;
  std::set<std::string> keys;
  for (const std::string left : {"1", "10", "2", "\xc3\xa9", "12345678", "123456789", "1234567"}) {
    for (const char* right : {"b", "ab", "a"}) {
      batch.push_back({left, right});
      keys.insert(left + "\xff" + right);
    }
  }
  Harness harness(kOnlyBicliques);
  harness.Apply(batch);
  std::vector<std::string> listed;
  const auto note = [&](const EdgeUpdate& edge) {
    listed.push_back(std::string(edge.left) + "\xff" + std::string(edge.right));
    return absl::OkStatus();
  };
  EXPECT_TRUE(harness.engine().ListEdges()(note).ok());
  EXPECT_EQ(listed, std::vector(keys.begin(), keys.end()));
}

TEST(Engine, VertexIdsAreReused) {
  Harness harness(kOnlyBicliques);
  for (int i = 1; i < 1000; ++i) {
    const std::string old = std::to_string(i - 1);
    harness.Apply({{std::to_string(i), std::to_string(i)}, {old, old, kDelete}});
  }
  EXPECT_EQ(harness.engine().labels().size(), 4);
  EXPECT_EQ(harness.List(), (oracle::Groups{{{"999"}, {"999"}}}));
}

TEST(Engine, AFrozenGraphOutlivesChangesAndItsEngine) {
  auto harness = std::make_unique<Harness>(kOnlyBicliques);
  harness->Apply(Crown(4));
  const oracle::Edges expected = harness->edges();
  const FrozenGraph frozen = harness->engine().Freeze();
  harness->Apply(Block(4, 4, kDelete));
  harness->Apply({{"other", "names"}});
  harness.reset();
  oracle::Edges edges;
  ASSERT_TRUE(frozen
                  .ForEachEdge([&](std::string_view left, std::string_view right) {
                    edges.emplace(left, right);
                    return absl::OkStatus();
                  })
                  .ok());
  EXPECT_EQ(edges, expected);
  EXPECT_EQ(frozen.Count({}, {}).value().count, 14);
}

TEST(Engine, ALimitSaysWhetherItCutTheList) {
  const FrozenGraph small = FreezeEdges(kOnlyBicliques, Views(Crown(4))).value();
  EXPECT_FALSE(small.Count({.limit = 14}, {}).value().truncated);
  EXPECT_TRUE(small.Count({.limit = 13}, {}).value().truncated);
  const FrozenGraph huge = FreezeEdges(kOnlyBicliques, Views(Crown(100))).value();
  EXPECT_EQ(huge.Count({.limit = 1}, {.threads = 2}).value().count, 1);
}

TEST(Engine, AnInterruptEndsAQueryOrABatch) {
  const Execution cancelled = {.threads = 2, .interrupt = [] { return absl::CancelledError(); }};
  const FrozenGraph huge = FreezeEdges(kOnlyBicliques, Views(Crown(50))).value();
  EXPECT_EQ(huge.Count({}, cancelled).status(), absl::CancelledError());
  Harness harness(kOnlyBicliques);
  EXPECT_EQ(harness.engine().Apply(Views(Crown(50)), {}, cancelled).status(),
            absl::CancelledError());
  EXPECT_EQ(harness.engine().stats().left_vertices, 0);
  EXPECT_TRUE(harness.Verifies());
}

TEST(Engine, ARefusedLoadOrAlterChangesNothing) {
  const Budget tight = {.max_groups = 100};
  Harness harness({.track = {.bicliques = true}, .min_left = 7});
  Engine& engine = harness.engine();
  EXPECT_EQ(engine.Load(Views(Crown(40)), tight).code(), absl::StatusCode::kResourceExhausted);
  EXPECT_EQ(engine.stats().edges, 0);
  EXPECT_EQ(engine.stats().left_vertices, 0);
  harness.Load(Crown(8));
  EXPECT_EQ(engine.Load(Views(Crown(2))).code(), absl::StatusCode::kFailedPrecondition);
  EXPECT_EQ(engine.Alter(kOnlyBicliques, tight).code(), absl::StatusCode::kResourceExhausted);
  EXPECT_EQ(engine.options().min_left, 7);
  EXPECT_EQ(engine.stats().bicliques, 8);
  ASSERT_TRUE(engine.Alter(kOnlyBicliques).ok());
  EXPECT_EQ(engine.stats().bicliques, 254);
  EXPECT_EQ(harness.TryApply({{"a", "b"}}, tight).status().code(),
            absl::StatusCode::kResourceExhausted);
  EXPECT_TRUE(harness.Verifies());
}

TEST(Engine, DamagedSavedStateIsDataLoss) {
  Harness harness(kOnlyBicliques);
  harness.Load(Crown(17));
  const std::vector<std::string> pieces = SavedPieces(harness.engine());
  ASSERT_GT(pieces.size(), 2);
  EXPECT_EQ(RestoreFrom(pieces).value()->stats().bicliques, (1 << 17) - 2);
  std::vector<std::vector<std::string>> damaged(5, pieces);
  damaged[0][1][77] ^= 1;
  damaged[1].pop_back();
  damaged[2].push_back(pieces.back());
  std::swap(damaged[3][1], damaged[3][2]);
  damaged[4].clear();
  for (const auto& copy : damaged) {
    EXPECT_EQ(RestoreFrom(copy).status().code(), absl::StatusCode::kDataLoss);
  }
}

// Stored histories hold ids, so the derivation from the secret and the names must never change.
TEST(Engine, IdsArePinned) {
  Harness harness(kOnlyBicliques);
  const Group group = harness.Apply({{"ann", "pen"}, {"bo", "pen"}}).bicliques.added.at(0);
  EXPECT_EQ(harness.engine().labels().Id(group),
            (GroupId{190, 235, 5, 219, 141, 194, 241, 167, 85, 108, 119, 166, 115, 205, 142, 153}));
}

TEST(Names, ThoseThatLookLikeTheSameNumberStayApart) {
  std::vector<std::string> names = {"00", "007", "7.", "+7",   "7 ",       ":",
                                    "1:", "/",   "2/", "1;00", "10000007", "\xB7"};
  for (int number = 0; number < 9000; ++number) names.push_back(std::to_string(number));
  Batch batch;
  for (const size_t shift : {0, 1}) {
    for (size_t i = 0; i < names.size(); ++i)
      batch.push_back({names[i], names[(i + shift) % names.size()]});
  }
  batch.push_back({"7", "7", Operation::kDelete});
  batch.push_back({"9001", "7", Operation::kDelete});
  batch.push_back({"9001", "7"});
  Harness harness({.track = {.cores = true}});
  harness.Apply(batch);
  oracle::Edges edges;
  const auto keep = [&](const EdgeUpdate& edge) {
    edges.emplace(edge.left, edge.right);
    return absl::OkStatus();
  };
  ASSERT_TRUE(harness.engine().Freeze().ForEachUpdate(keep).ok());
  EXPECT_TRUE(edges == harness.edges());
}

}  // namespace
}  // namespace biclique::testing

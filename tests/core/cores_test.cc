// The (α,β)-cores against plain peeling.
#include <gtest/gtest.h>

#include <algorithm>

#include "core/cores/core_index.h"
#include "core/cores/peeling.h"
#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

constexpr GraphOptions kCores = {.track = {.cores = true}};

void CompareAllCores(Harness& harness, uint32_t highest) {
  Engine& engine = harness.engine();
  const FrozenGraph frozen = engine.Freeze();
  const std::vector<CoreBounds> numbers =
      engine.CoreNumbers(Side::kLeft, "0").value_or(std::vector<CoreBounds>());
  uint32_t degeneracy = 0;
  for (uint32_t alpha = 1; alpha <= highest; ++alpha) {
    for (uint32_t beta = 1; beta <= highest; ++beta) {
      const oracle::Group expected = oracle::Core(harness.edges(), alpha, beta);
      ASSERT_EQ(Named(engine.labels(), engine.Core({alpha, beta}).value()), expected)
          << alpha << "," << beta;
      ASSERT_EQ(Named(engine.labels(), frozen.PeelCore({alpha, beta}).value()), expected);
      ASSERT_EQ(std::ranges::any_of(
                    numbers, [&](CoreBounds b) { return b.alpha >= alpha && b.beta >= beta; }),
                expected.left.contains("0"));
      if (alpha == beta && !expected.left.empty()) degeneracy = alpha;
    }
  }
  ASSERT_EQ(engine.stats().degeneracy, degeneracy);
}

TEST(Cores, EveryCoreEqualsPeelingAfterEveryBatch) {
  for (const uint32_t seed : Seeds(15)) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Harness harness(kCores);
    for (int i = 0; i < 40; ++i) {
      const double density = i < 28 ? 0.3 + (0.15 * (seed % 5)) : 0.1;
      harness.Apply(RandomBatch({8, 8, density, i % 9 == 0 ? 300 : 16}, random));
      if (i % 7 == 0) harness.Restart();
      ASSERT_NO_FATAL_FAILURE(CompareAllCores(harness, 9)) << i;
    }
    EXPECT_TRUE(harness.Verifies());
  }
}

// Long walks need larger graphs than the oracle can take after each edge. Narrow gaps between
// labels make ties and the fallback on peeling common.
TEST(Cores, LongStreamsOfSingleEdgesEqualARebuild) {
  for (const uint32_t seed : Seeds(12)) {
    std::mt19937 random(seed);
    const VertexId half = 15 + (seed * 5);
    Graph graph;
    for (VertexId v = 0; v < 2 * half; ++v)
      graph.AddVertex(v, v < half ? Side::kLeft : Side::kRight);
    CoreIndex index(graph, seed % 3 == 0 ? 8 : int64_t{1} << (seed % 3 == 1 ? 32 : 54));
    index.Build();
    const auto skewed = [&] { return static_cast<VertexId>(random() % (1 + (random() % half))); };
    for (int i = 0; i < 5000; ++i) {
      const Edge edge = {skewed(), half + skewed()};
      if (graph.HasEdge(edge.left, edge.right)) {
        index.Update(graph, {}, {&edge, 1});
      } else if (i < 3500 || random() % 8 == 0) {
        index.Update(graph, {&edge, 1}, {});
      }
      if (i % 10 != 0) continue;
      CoreIndex rebuilt(graph);
      rebuilt.Build();
      ASSERT_EQ(index.TakeCensus(), rebuilt.TakeCensus()) << seed << " " << i;
      const CoreBounds bounds = {1 + skewed(), 1 + (skewed() / 3)};
      ASSERT_EQ(index.Members(bounds).values, PeelCore(graph, bounds).values);
    }
  }
}

TEST(Cores, BoundsAboveTheDegeneracyAndDegreesAboveAByte) {
  Harness harness(kCores);
  const Batch block = Shuffled(Block(300, 3), 1);
  for (const Update& update : block) harness.Apply({update});
  harness.Apply({{"0", "0", Operation::kDelete}});
  EXPECT_EQ(harness.engine().stats().degeneracy, 3);
  EXPECT_EQ(harness.engine().Core({3, 299})->left().size(), 299);
  EXPECT_EQ(harness.engine().Core({3, 300})->left().size(), 0);
  EXPECT_EQ(harness.engine().CoreNumbers(Side::kRight, "1").value(),
            (std::vector<CoreBounds>{{2, 300}, {3, 299}}));
  EXPECT_TRUE(harness.Verifies());
}

TEST(Cores, BadQueriesAreErrors) {
  Harness harness(kCores);
  harness.Apply({{"a", "x"}});
  EXPECT_EQ(harness.engine().Core({0, 1}).status().code(), absl::StatusCode::kInvalidArgument);
  EXPECT_EQ(harness.engine().CoreNumbers(Side::kRight, "a").status().code(),
            absl::StatusCode::kNotFound);
  EXPECT_EQ(harness.engine().Maximum().status().code(), absl::StatusCode::kFailedPrecondition);
  ASSERT_TRUE(harness.engine().Alter({.track = {.maximum = true}}).ok());
  EXPECT_EQ(harness.engine().Core({1, 1}).status().code(), absl::StatusCode::kFailedPrecondition);
}

}  // namespace
}  // namespace biclique::testing

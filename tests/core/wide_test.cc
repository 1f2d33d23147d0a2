// The search on columns of several words, against trying every set of columns.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <bit>
#include <map>

#include "tests/core/harness.h"
#include "tests/support/sanitizer.h"

namespace biclique::testing {
namespace {

// A tall matrix. Each row is the set of its columns, as bits.
using TallMatrix = std::vector<uint32_t>;
// The rows of each maximal biclique, by its columns.
using Closed = std::map<uint32_t, std::vector<uint32_t>>;

struct Shape {
  uint32_t rows;
  uint32_t columns;
  uint32_t percent;   // Of the cells that are entries.
  uint32_t patterns;  // Rows repeat this many patterns, with a little noise. Zero means no repeats.
  uint32_t min_rows;
  uint32_t min_columns;
};

TallMatrix RandomMatrix(const Shape& shape, std::mt19937& random) {
  TallMatrix matrix(shape.rows);
  for (uint32_t row = 0; row < shape.rows; ++row) {
    if (shape.patterns != 0 && row >= shape.patterns) {
      matrix[row] = matrix[random() % shape.patterns];
      if (random() % 8 == 0) matrix[row] ^= 1U << (random() % shape.columns);
      continue;
    }
    for (uint32_t column = 0; column < shape.columns; ++column) {
      if (random() % 100 < shape.percent) matrix[row] |= 1U << column;
    }
  }
  return matrix;
}

void TryAllSets(const TallMatrix& matrix, const Shape& shape, uint32_t set, uint32_t next,
                const std::vector<uint32_t>& rows, Closed& closed) {
  if (rows.size() < shape.min_rows) return;
  uint32_t common = ~0U;
  for (const uint32_t row : rows) common &= matrix[row];
  if (common == set && std::cmp_greater_equal(std::popcount(set), shape.min_columns)) {
    closed[set] = rows;
  }
  for (uint32_t column = next; column < shape.columns; ++column) {
    std::vector<uint32_t> fewer = rows;
    std::erase_if(fewer, [&](uint32_t row) { return (matrix[row] >> column & 1) == 0; });
    TryAllSets(matrix, shape, set | 1U << column, column + 1, fewer, closed);
  }
}

Closed BruteForce(const TallMatrix& matrix, const Shape& shape) {
  std::vector<uint32_t> rows(matrix.size());
  for (uint32_t row = 0; row < rows.size(); ++row) rows[row] = row;
  Closed closed;
  TryAllSets(matrix, shape, 0, 0, rows, closed);
  return closed;
}

// A graph that has the rows of tall matrices on the side `tall`.
class TallGraph {
 public:
  TallGraph(const Shape& shape, Side tall, int threads)
      : tall_(tall),
        threads_(threads),
        harness_({.track = {.bicliques = true},
                  .min_left = tall == Side::kLeft ? shape.min_rows : shape.min_columns,
                  .min_right = tall == Side::kLeft ? shape.min_columns : shape.min_rows},
                 threads) {}

  Harness& harness() { return harness_; }

  Batch Updates(const TallMatrix& from, const TallMatrix& to) const {
    Batch batch;
    for (size_t row = 0; row < to.size(); ++row) {
      for (uint32_t rest = from[row] ^ to[row]; rest != 0; rest &= rest - 1) {
        const int column = std::countr_zero(rest);
        Update& update = batch.emplace_back(
            Update{std::to_string(row), std::to_string(column),
                   (to[row] >> column & 1) != 0 ? Operation::kInsert : Operation::kDelete});
        if (tall_ == Side::kRight) std::swap(update.left, update.right);
      }
    }
    return batch;
  }

  void Add(std::span<const Group> groups, Closed& closed) {
    const Labels& labels = harness_.engine().labels();
    const auto number = [&](VertexId v) { return std::stoul(std::string(labels.Name(v))); };
    for (const Group& group : groups) {
      uint32_t columns = 0;
      for (const VertexId vertex : group[Opposite(tall_)]) columns |= 1U << number(vertex);
      std::vector<uint32_t> rows;
      for (const VertexId vertex : group[tall_]) rows.push_back(number(vertex));
      std::sort(rows.data(), rows.data() + rows.size());
      EXPECT_EQ(group.signature,
                SumOfKeys(labels.keys(), group.left()) + SumOfKeys(labels.keys(), group.right()));
      EXPECT_TRUE(closed.emplace(columns, std::move(rows)).second);
    }
  }

  Closed List() {
    Closed closed;
    const FrozenGraph frozen = harness_.engine().Freeze();
    const auto listed = frozen.List({}, {threads_}, [&](std::span<const Group> groups) {
      Add(groups, closed);
      return absl::OkStatus();
    });
    EXPECT_EQ(listed.value().count, frozen.Count({}, {threads_}).value().count);
    return closed;
  }

 private:
  Side tall_;
  int threads_;
  Harness harness_;
};

// Checks each of Highway's `targets`, of which zero is the best.
void CheckStatic(const Shape& shape, Side tall, int threads,
                 const std::vector<int64_t>& targets = {0}) {
  SCOPED_TRACE(::testing::Message() << shape.rows << " rows, at least " << shape.min_rows);
  std::mt19937 random(shape.rows);
  const TallMatrix matrix = RandomMatrix(shape, random);
  TallGraph graph(shape, tall, threads);
  graph.harness().Load(graph.Updates(TallMatrix(shape.rows), matrix));
  const Closed expected = BruteForce(matrix, shape);
  ASSERT_GT(expected.size(), 10);
  for (const int64_t target : targets) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_TRUE(graph.List() == expected) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(WideSearch, IsExactOnBothSidesOfEachWordBoundary) {
  for (const uint32_t boundary : {64, 128, 192, 256, 320, 512}) {
    for (const uint32_t rows : {boundary - 1, boundary, boundary + 1}) {
      const Side tall = rows % 2 == 0 ? Side::kLeft : Side::kRight;
      CheckStatic({rows, 10, 85, 0, rows / 3, 1}, tall, 1);
      CheckStatic({rows, 10, 50, 0, 2 + (rows % 3), 1 + (rows % 3)}, Opposite(tall), 2);
      // The boundary as a minimum size.
      CheckStatic({2 * rows, 9, 85, 0, rows, 2}, tall, 1);
    }
  }
}

TEST(WideSearch, PacksAndMergesRowsExactlyOnEveryInstructionSet) {
  std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  targets.push_back(0);
  CheckStatic({900, 12, 90, 40, 330, 1}, Side::kLeft, 1, targets);
  CheckStatic({700, 12, 92, 0, 360, 4}, Side::kRight, 2, targets);
  CheckStatic({300, 20, 40, 0, 12, 2}, Side::kLeft, 1, targets);
  CheckStatic({2500, 32, 7, 0, 6, 1}, Side::kLeft, 1, targets);
}

// Changes a few whole rows, a part of a column, or scattered cells.
TallMatrix Mutated(TallMatrix matrix, const Shape& shape, std::mt19937& random) {
  const TallMatrix other = RandomMatrix(shape, random);
  const uint32_t kind = random() % 3;
  const uint32_t column = random() % shape.columns;
  for (uint32_t i = 1 + (random() % (kind == 0 ? 3 : 12)); i > 0; --i) {
    const uint32_t row = random() % shape.rows;
    matrix[row] =
        kind == 0 ? other[row] : matrix[row] ^ 1U << (kind == 1 ? column : i % shape.columns);
  }
  return matrix;
}

TEST(WideSearch, StreamsTheExactChange) {
  int threads = 1;
  for (const Shape& shape : {Shape{130, 9, 80, 0, 55, 1}, Shape{260, 10, 45, 0, 20, 3},
                             Shape{700, 12, 92, 30, 420, 2}}) {
    for (const Side tall : kSides) {
      std::mt19937 random(shape.rows);
      TallMatrix matrix = RandomMatrix(shape, random);
      TallGraph graph(shape, tall, threads = 3 - threads);
      graph.harness().Load(graph.Updates(TallMatrix(shape.rows), matrix));
      Closed copy = graph.List();
      for (int batch = 0; batch < (test::kSanitized ? 2 : 8); ++batch) {
        const TallMatrix next = Mutated(matrix, shape, random);
        const GroupChange& change = graph.harness().Apply(graph.Updates(matrix, next)).bicliques;
        Closed removed;
        graph.Add(change.subsumed, removed);
        graph.Add(change.broken, removed);
        for (const auto& [columns, rows] : removed) {
          ASSERT_TRUE(copy.at(columns) == rows);
          copy.erase(columns);
        }
        graph.Add(change.added, copy);
        matrix = next;
        ASSERT_TRUE(copy == BruteForce(matrix, shape)) << shape.rows << " rows, batch " << batch;
      }
      EXPECT_TRUE(graph.harness().Verifies());
    }
  }
}

}  // namespace
}  // namespace biclique::testing

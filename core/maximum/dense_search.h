// Branch and bound for large bicliques, on a bit matrix.
//
// At every node it peels to the core that a better biclique would have to lie in, and bounds the
// branch by the columns' sizes (BranchUB) and, in a nearly complete matrix, by the holes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

#include "core/base/meter.h"
#include "core/maximum/leaders.h"

namespace biclique {

// The shapes that one pass looks for: the columns are the smaller side, and number `fewest` to
// `most`. A narrow range says a lot about both sides, which is what makes peeling bite.
struct Shape {
  Side columns;
  uint32_t fewest;
  uint32_t most;

  // The fewest rows of a biclique with at most `columns_at_most` columns that `leaders` wants.
  uint64_t RowsNeeded(const Leaders& leaders, uint64_t columns_at_most) const {
    const uint64_t floor = leaders.floor();
    // The rows are the larger side.
    const auto root = static_cast<uint64_t>(std::sqrt(static_cast<double>(floor)));
    return std::max<uint64_t>(
        {leaders.min()[Opposite(columns)], fewest, std::max(floor / columns_at_most, root) + 1});
  }
};

struct DenseNode {
  size_t rows = 0;  // All of the first `rows` bits, until the node is peeled.
  size_t words = 0;
  size_t size = 0;
  std::vector<uint64_t> bits;  // Column by column.
  std::vector<VertexId> vertices;
  std::vector<uint32_t> counts;
  std::vector<uint64_t> alive;
  std::vector<uint64_t> order;

  // Becomes a matrix of zeros.
  void Reset(size_t row_count, size_t column_count);
  void Set(size_t row, size_t column) {
    bits[(column * words) + (row / 64)] |= uint64_t{1} << (row % 64);
  }
};

// The state of one search, and the memory that it reuses.
struct DenseSearch {
  // The caller fills it, and `path` with columns that all its rows have.
  DenseNode root;
  std::vector<VertexId> path;

  // Offers every biclique of `shape` that extends the path and is above the floor, unless the meter
  // stops.
  void Run(const Shape& shape, Leaders& leaders, Meter& meter);

  void Charge(Meter& meter, uint64_t work) const {
    if (meter.Charge(work) && meanwhile) meanwhile();
  }

  // Runs after each charge, and may offer too.
  std::function<void()> meanwhile;
  // Held for each offer, if searches on other threads share the leaders.
  std::mutex* offering = nullptr;

  std::deque<DenseNode> nodes;
  std::vector<uint8_t> row_counts;
  std::vector<float> losses;
};

}  // namespace biclique

// Branches on the columns of a sparse matrix.
//
// A branch counts the later columns of its rows, as an itemset miner does, and keeps those that are
// frequent. It goes over to a bit matrix as soon as that is cheaper.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "core/maximum/dense_search.h"
#include "core/search/matrix.h"

namespace biclique {

struct ColumnNode {
  std::vector<VertexId> vertices;  // Of the columns.
  Lists columns;
  Lists rows;
};

// Whether lists are a cheaper way than bits to find what each pair of columns shares.
inline bool ListsAreCheaper(uint64_t columns, uint64_t rows, uint64_t entries) {
  return (entries * (entries / rows)) + (20 * entries) < columns * columns * ((rows / 64) + 2) / 2;
}

// The memory of one thread.
class alignas(64) ColumnSearch {
 public:
  // Offers every biclique of `shape` above the floor whose first column in `node` is this one.
  void Run(const ColumnNode& node, uint32_t column, const Shape& shape, Leaders& leaders,
           Meter& meter);

  DenseSearch dense;

 private:
  // Adds the column to the path, and leaves the path longer.
  void Descend(const ColumnNode& node, uint32_t column, size_t depth);
  // Sets `frequent_` to the columns from `first` to `end` that `needed` of the tails have.
  void Count(uint32_t first, uint32_t end, uint64_t needed);

  const Shape* shape_ = nullptr;
  Leaders* leaders_ = nullptr;
  Meter* meter_ = nullptr;
  uint64_t work_ = 0;
  std::vector<std::span<const uint32_t>> tails_;  // The later columns of the branch's rows.
  std::vector<uint32_t> tallies_;                 // Zero between uses.
  std::vector<uint64_t> frequent_;                // Each with its count, in rising order.
  std::deque<ColumnNode> nodes_;
};

}  // namespace biclique

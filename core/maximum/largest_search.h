// An exact search of a matrix for its largest bicliques (after MBC* and IMBC*).
//
// Progressive bounding: the search goes through the size of the smaller side in narrow ranges. Each
// range and the floor give a least size for both sides, so the matrix is first peeled to a small
// core. It always branches on the smaller side, which keeps the tree shallow. Each column gets a
// bit matrix of its own, because one for the whole core is slower on real baskets.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/meter.h"
#include "core/base/workers.h"
#include "core/maximum/dense_search.h"
#include "core/maximum/leaders.h"
#include "core/search/matrix.h"

namespace biclique {

// Holds memory to reuse from search to search.
class LargestSearch {
 public:
  // Sets the matrix for the calls that follow.
  void Prepare(const Matrix& matrix);

  // Offers a few large bicliques, found greedily, to raise the floor early.
  void Guess(Leaders& leaders);
  // Offers every biclique above the floor. False if the meter stopped it. A long search goes column
  // by column, on `threads`. With several, which of several equal bicliques it keeps is a matter of
  // timing.
  bool Run(Leaders& leaders, Meter& meter, int threads = 1);
  // No biclique of `min` sizes has more edges.
  uint64_t UpperBound(MinSizes min);

 private:
  // What one thread needs to search a column of the core.
  struct alignas(64) Seeker {
    std::vector<uint32_t> tallies;  // Zero between uses.
    std::vector<uint32_t> touched;
    DenseSearch dense;
  };

  // How many vertices of `side` have at least `degree` neighbours.
  uint32_t CountWith(Side side, uint64_t degree) const;
  void GuessFrom(Side side, uint32_t start, Leaders& leaders);
  // Sets `columns_` and `rows_` to the core that `shape` needs. False if nothing is left.
  bool Peel(const Shape& shape, uint64_t rows_needed);
  void SearchCore(const Shape& shape, Leaders& leaders, Meter& meter);
  void ShareCore(const Shape& shape, Leaders& leaders, Meter& meter, Workers& workers);
  void SearchColumn(uint32_t column, const Shape& shape, Leaders& leaders, Meter& meter,
                    Seeker& seeker) const;

  // The matrix, renumbered by falling degree.
  VertexSets vertices_;
  BySide<Lists> lists_;
  uint64_t work_ = 0;

  // The core: its columns by rising size, renumbered.
  std::vector<VertexId> column_vertices_;
  Lists columns_;
  Lists rows_;
  size_t row_count_ = 0;

  std::vector<uint32_t> tallies_;  // Zero between uses.
  std::vector<uint32_t> lengths_;
  BySide<std::vector<uint32_t>> numbers_;
  std::vector<uint64_t> kept_;
  Seeker seeker_;
};

}  // namespace biclique

// An exact search of a matrix for its largest bicliques (after MBC* and IMBC*).
//
// Progressive bounding: the search goes through the size of the smaller side in narrow ranges. Each
// range and the floor give a least size for both sides, so the matrix is first peeled to a small
// core. It always branches on the smaller side, which keeps the tree shallow. Where peeling removes
// little, the ranges get wider, since each one counts the same pairs again. A long search gives a
// share of its work to a tabu search.
#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <span>
#include <vector>

#include "core/base/meter.h"
#include "core/base/workers.h"
#include "core/maximum/column_search.h"
#include "core/maximum/dense_search.h"
#include "core/maximum/leaders.h"
#include "core/maximum/tabu_search.h"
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
  // Goes on with a Run that was stopped, from the start of its last range.
  bool Resume(Leaders& leaders, Meter& meter, int threads = 1);
  // No biclique of `min` sizes has more edges.
  uint64_t UpperBound(MinSizes min);
  // After a Run: no biclique that it has yet to find has more edges.
  uint64_t BoundOnRest(const Leaders& leaders);
  // The least size of a smaller side that is yet to be searched.
  MinSizes next() const { return next_; }

  // Is told when a long Run has a better biclique or bound, by one thread at a time.
  std::function<void(uint64_t best, uint64_t upper_bound)> on_progress;

 private:
  bool IsOpen(Side side, const Leaders& leaders) const;
  // Over the smaller sides from `first` on. Without `peels` it is looser, but leaves the core
  // alone.
  uint64_t Bound(MinSizes first, MinSizes min, BySide<uint64_t> most_rows, bool peels);
  void Meanwhile(Leaders& leaders, Meter& meter, std::mutex* offering);
  // How many vertices of `side` have at least `degree` neighbours.
  uint32_t CountWith(Side side, uint64_t degree) const;
  void GuessFrom(Side side, uint32_t start, Leaders& leaders);
  // Sets the columns of `core_` to the core that `shape` needs. False if nothing is left.
  [[nodiscard]] bool Peel(const Shape& shape, uint64_t rows_needed);
  // Whether peeling has removed little, and three random columns share far fewer rows than these.
  bool IsMostlyCounting(uint64_t rows_needed) const;
  bool IsSparse() const;
  void SearchCore(const Shape& shape, Leaders& leaders, Meter& meter);
  void ShareCore(const Shape& shape, Leaders& leaders, Meter& meter, Workers& workers);

  // The matrix, renumbered by falling degree.
  VertexSets vertices_;
  BySide<Lists> lists_;
  uint64_t work_ = 0;
  MinSizes next_ = {};
  // Of a biclique that is yet to be found, by its smaller side.
  BySide<uint64_t> most_rows_ = {};

  // The core: its columns by rising size, renumbered.
  ColumnNode core_;
  size_t row_count_ = 0;

  std::vector<uint32_t> tallies_;  // Zero between uses.
  std::vector<uint32_t> lengths_;
  BySide<std::vector<uint32_t>> numbers_;
  std::vector<uint64_t> kept_;
  ColumnSearch seeker_;
  TabuSearch tabu_;
  uint64_t tabu_due_ = 0;  // On the meter.
  std::pair<uint64_t, uint64_t> told_;
};

}  // namespace biclique

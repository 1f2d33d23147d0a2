// Finds the maximal bicliques that contain an edge of a star (NewBC in Das and Tirthapura, "A
// Change-Sensitive Algorithm for Maintaining Maximal Bicliques in a Dynamic Bipartite Graph").
//
// They are the maximal bicliques of a small matrix: the centre's neighbours against the tips'.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/bicliques/kernel.h"
#include "core/bicliques/plan.h"
#include "core/graph/matrix.h"
#include "core/graph/neighbor_sums.h"
#include "core/graph/vertex_marks.h"

namespace biclique {

// One thread's state.
class StarSearch {
 public:
  // Searches the graph at `step`, as `worker` of the kernel. The centre comes first in its side of
  // each result, and so does the tip if there is only one.
  void Run(const Plan& plan, const NeighborSums& sums, uint32_t step, Search search, Kernel& kernel,
           size_t worker);

 private:
  // One side of the matrix before its empty lines are dropped.
  struct Candidates {
    // They are the neighbours of `owner` but for `skipped`; with several tips, those of any tip.
    VertexId owner;
    VertexId skipped;
    size_t size;
    bool listed;
    std::vector<VertexId> list;
  };

  const std::vector<VertexId>& List(Side side);
  // The cost of finding the entries in the adjacency lists of `side`, or more than `limit`.
  size_t ScanCost(Side side, size_t limit);
  // Fills the matrix, and returns the work done.
  size_t FindEntries();
  void Scan(Side side, bool marked);
  // Writes the neighbours of `vertex` that are candidates of `side` to `matches_`.
  size_t Match(VertexId vertex, Side side, bool marked);
  // Reports the anchor of `side` with all its neighbours, if that is maximal.
  void EmitWholeStar(Side side, const NeighborSums& sums, Search search, Collector& out,
                     size_t worker);

  const Plan* plan_ = nullptr;
  uint32_t step_ = 0;
  BySide<Candidates> candidates_ = {};
  Matrix matrix_;
  VertexMarks marks_;
  VertexNumbers numbers_;
  std::vector<VertexId> matches_;
  std::vector<uint32_t> degrees_;
};

}  // namespace biclique

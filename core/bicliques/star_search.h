// Finds the maximal bicliques that contain an edge of a star (NewBC in Das and Tirthapura, "A
// Change-Sensitive Algorithm for Maintaining Maximal Bicliques in a Dynamic Bipartite Graph").
//
// They are the maximal bicliques of a small matrix: the centre's neighbours against the tips'.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/bicliques/kernel.h"
#include "core/search/neighbor_sums.h"
#include "core/search/plan.h"
#include "core/search/star_matrix.h"

namespace biclique {

// One thread's state.
class StarSearch {
 public:
  // Searches the graph at `step`, as `worker` of the kernel. The centre comes first in its side of
  // each result, and so does the tip if there is only one.
  void Run(const Plan& plan, const NeighborSums& sums, uint32_t step, Search search, Kernel& kernel,
           size_t worker);

 private:
  // Reports the anchor of `side` with all its neighbours, if that is maximal.
  void EmitWholeStar(Side side, const Plan& plan, uint32_t step, const NeighborSums& sums,
                     Search search, Collector& out, size_t worker);
  // For a star of several tips whose side has by far the higher minimum size.
  void RunWithTipsAsRows(const Graph& graph, Vertices tips, const Search& search, Kernel& kernel,
                         size_t worker);

  StarMatrix star_;
  VertexMarks tips_;
  std::vector<uint32_t> degrees_;
};

}  // namespace biclique

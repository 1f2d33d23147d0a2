// Cuts out the part of a graph that holds every biclique with an edge of a star.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/search/matrix.h"
#include "core/search/plan.h"
#include "core/search/vertex_marks.h"

namespace biclique {

// The matrix is the centre's neighbours against the tips'. It leaves out the anchors, which are in
// every such biclique: the centre, and the tip if there is only one. Several tips are the first
// vertices of their side. Other vertices appear only if they have an entry. Entries
// that cannot be in a biclique of the minimum sizes may be left out.
class StarMatrix {
 public:
  // Reads the graph at `step`. False if degrees alone rule out a biclique of `min` sizes.
  bool Build(const Plan& plan, uint32_t step, MinSizes min);

  Matrix& matrix() { return matrix_; }
  const BySide<VertexId>& anchors() const { return anchors_; }
  size_t work() const { return work_; }
  // The vertices of `side` that are adjacent to the opposite anchor, or to a tip, with or without
  // entries. The anchors are not among them.
  size_t Count(Side side) const { return candidates_[side].size; }
  const std::vector<VertexId>& List(Side side);

 private:
  struct Candidates {
    // They are the neighbours of `owner` but for `skipped`; with several tips, those of any tip.
    VertexId owner;
    VertexId skipped;
    size_t size;
    bool listed;
    std::vector<VertexId> list;
  };

  // Sets `list` to the vertices, other than the centre, that are adjacent to so many tips.
  void ListNearTips(const Step& star, uint32_t least_tips, std::vector<VertexId>& list);
  // Whether its degree keeps it out of every biclique of the minimum sizes.
  bool IsWeak(VertexId vertex, Side side) const;
  // The cost of finding the entries in the adjacency lists of `side`, or more than `limit`.
  size_t ScanCost(Side side, size_t limit);
  // Fills the matrix, and returns the cost.
  size_t FindEntries();
  void Scan(Side side, bool marked);
  // Writes the neighbours of `vertex` that are candidates of `side` to `matches_`.
  size_t Match(VertexId vertex, Side side, bool marked);

  const Plan* plan_ = nullptr;
  uint32_t step_ = 0;
  MinSizes min_ = {};
  size_t work_ = 0;
  BySide<VertexId> anchors_ = {};
  BySide<Candidates> candidates_ = {};
  Matrix matrix_;
  VertexMarks marks_;
  VertexNumbers numbers_;
  std::vector<VertexId> matches_;
  std::vector<uint32_t> tallies_;  // By vertex; all zero between uses.
};

}  // namespace biclique

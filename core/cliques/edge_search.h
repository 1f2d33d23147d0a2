// Finds the cliques that are maximal on one side of a batch, `when`, and not on the other.
//
// Such a clique either has an edge that exists only `when`, or on the other side it can take a
// further vertex through an edge that exists only there. Each search below takes one changed edge,
// finds nothing but such cliques, and leaves those of earlier edges to them. So every clique of the
// net change is computed exactly once, and no other.
#pragma once

#include <cstdint>
#include <vector>

#include "core/cliques/batch_view.h"
#include "core/cliques/bron_kerbosch.h"
#include "core/search/collector.h"

namespace biclique {

// One thread's state. The collector's path is empty before each search, and arbitrary after it.
class EdgeSearch {
 public:
  void Reserve(size_t vertices);

  // The cliques in which this is the first edge that exists only `when`. Its ends are their
  // first two members.
  void Containing(const BatchView& view, When when, uint32_t number, Collector& out);
  // The cliques that lose no edge, that `joiner` is the first vertex to extend, and in which
  // `member` is the first that it gains an edge to.
  void Extended(const BatchView& view, When when, VertexId joiner, VertexId member, Collector& out);

 private:
  // Sets `common_` to the vertices adjacent to `a` at `a_when` and to `b` at `b_when`. Calls
  // `excludes(end, edit)` for the changed edges from either end to one of them, and moves those for
  // which it is true to `excluded_`, and the others to `candidates_`.
  template <typename Excludes>
  void SplitCommon(VertexId a, When a_when, VertexId b, When b_when, Excludes excludes,
                   Collector& out);
  // A quick test that spares a dense block one matrix for each of its edges.
  bool Covered(Vertices vertices, When when);
  // Sets the problem of the candidates and the excluded common neighbours.
  void ConnectCommon(When when, uint32_t forbidden_below, Collector& out);
  // Fills the candidates' rows, and those of the other members of `reach`, which has them all.
  void ConnectCandidates(VertexSet& reach, When when, Collector& out);
  void NoteJoiners(std::span<const Edit> edits, When when, VertexId below);

  const BatchView* view_ = nullptr;
  VertexSet scanned_;
  VertexSet common_;
  VertexSet candidates_;
  VertexMarks flagged_;
  VertexNumbers numbers_;
  std::vector<VertexId> excluded_;
  std::vector<VertexId> rows_;
  std::vector<VertexId> joiners_;
  std::vector<VertexId> list_;
  CliqueProblem problem_;
};

}  // namespace biclique

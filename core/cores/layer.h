// The stored form of the (α,β)-cores.
//
// A layer fixes the bound of one side at k, and gives each vertex a level: the highest bound of the
// other, "free", side at which the vertex is still in the core. It also keeps an order in which
// peeling could remove the free vertices (the α-order or β-order of "Efficient Mining of
// Maximum Biclique over Dynamic Bipartite Graphs"). A fixed vertex needs no place in it: it goes
// with its owner, the k-th last of its neighbours, and has that one's level. So a hub that changes
// level takes all its dependants along at no cost.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/prefetch.h"
#include "core/base/ragged_array.h"
#include "core/graph/graph.h"
#include "core/search/vertex_marks.h"
#include "core/types.h"

namespace biclique {

// In the layer of k = 1, levels are just degrees, so it is not stored.
inline constexpr uint32_t kFirstLayer = 2;

// A free vertex in one layer.
struct [[gnu::packed, gnu::aligned(4)]] Rank {
  int64_t label;  // Orders the vertices of a level.
  uint32_t level;
  // Neighbours that are left when it is peeled: the remaining degree. The order is valid iff this
  // is never above the level.
  uint32_t remaining;
  // At most the number of neighbours whose level is at least its own: the max-core degree.
  uint32_t support;
};

// A fixed vertex in one layer.
struct Tie {
  // Up to here a tie repeats its owner's level, which spares most scans a look at the owner. Above,
  // an owner can change level without telling its dependants.
  static constexpr uint32_t kHighLevel = 48;

  VertexId owner;
  uint32_t capped_level;
};

// A place in a layer's order.
struct Place {
  uint32_t level;
  int64_t label;
  VertexId vertex;
  friend auto operator<=>(const Place&, const Place&) = default;
};

// By vertex, and then by k. A vertex has no entry for the layers where its level is 0.
struct CoreTables {
  std::vector<uint32_t> degrees;
  VertexGrades capped_degrees;
  RaggedArray<Rank> ranks;  // In the layers where the vertex is free.
  RaggedArray<Tie> ties;    // In the layers where it is fixed.

  void SetDegree(VertexId vertex, uint32_t degree) {
    degrees[vertex] = degree;
    capped_degrees.Set(vertex, degree);
  }
};

struct Gathered {
  std::vector<VertexId> vertices;
  std::vector<Place> places;
  // The other neighbours, by their level against the vertex's own.
  uint32_t above = 0;
  uint32_t one_below = 0;
};

class Layer {
 public:
  // New labels are `gap` apart.
  Layer(const Graph& graph, CoreTables& tables, Side fixed, uint32_t k, int64_t gap)
      : graph_(&graph), tables_(&tables), fixed_(fixed), k_(k), gap_(gap) {}

  Side fixed() const { return fixed_; }
  uint32_t k() const { return k_; }
  int64_t gap() const { return gap_; }
  Vertices Neighbors(VertexId vertex) const { return graph_->Neighbors(vertex); }
  uint32_t Degree(VertexId vertex) const { return tables_->degrees[vertex]; }
  bool HasFixed(VertexId fixed) const { return Degree(fixed) >= k_; }
  bool HasFree(VertexId free) const { return tables_->ranks[free].size() > k_ - kFirstLayer; }

  Rank& rank(VertexId free) const { return tables_->ranks[free][k_ - kFirstLayer]; }
  VertexId owner(VertexId fixed) const { return tie(fixed).owner; }
  void SetOwner(VertexId fixed, VertexId owner, uint32_t level) {
    tie(fixed) = {owner, std::min(level, Tie::kHighLevel)};
  }
  Place PlaceOf(VertexId free) const { return {rank(free).level, rank(free).label, free}; }
  uint32_t LevelOf(VertexId vertex) const {
    if (graph_->side(vertex) == fixed_) return HasFixed(vertex) ? rank(owner(vertex)).level : 0;
    return HasFree(vertex) ? rank(vertex).level : 0;
  }

  // These two read in passes without branches, so that their cache misses overlap.
  //
  // The places of the neighbours of `fixed`. Leaves out those whose degree is below `level`.
  std::span<const Place> NeighborPlaces(VertexId fixed, uint32_t level, Gathered& memory) const;
  // The places of the owners of those neighbours of `free` that share its level. The neighbours are
  // left in `memory`.
  std::span<const Place> PeerOwners(VertexId free, Gathered& memory) const;
  void PrefetchNeighbors(Vertices vertices) const {
    for (const VertexId vertex : vertices) PrefetchLine(Neighbors(vertex).data());
  }

  uint32_t top_level() const { return static_cast<uint32_t>(population_.size() - 1); }
  // Whether a vertex of `level` can go up or down one unnoticed, passing no other. A hub usually
  // can.
  bool MovesFreely(uint32_t level) const {
    return level > Tie::kHighLevel && population_[level] == 1;
  }
  // Whether there are labels left to hand out.
  bool has_labels() const { return back_ < kLabelEnd && front_ > -kLabelEnd; }

  // Make `free` the first, or the last, of `level`.
  void MoveToFront(VertexId free, uint32_t level) { Move(free, level, front_ -= gap_); }
  void MoveToBack(VertexId free, uint32_t level) { Move(free, level, back_ += gap_); }
  // For a label that was set directly.
  void NoteLabel(int64_t label) { back_ = label > back_ ? label : back_; }

  // Sets the layer by peeling. `members` are the fixed vertices with k or more neighbours, and the
  // tables have room for them and their neighbours. `counts` is zero by vertex, before and after.
  void Peel(Vertices members, std::vector<uint32_t>& counts);
  // Sets the layer's totals from a vertex that is in the tables already.
  void Recount(VertexId free);

 private:
  static constexpr int64_t kLabelEnd = int64_t{1} << 62;

  // Returns how many.
  size_t NeighborsWith(VertexId vertex, uint32_t degree, Gathered& memory) const;
  Tie& tie(VertexId fixed) const { return tables_->ties[fixed][k_ - kFirstLayer]; }
  void Move(VertexId free, uint32_t level, int64_t label);

  const Graph* graph_;
  CoreTables* tables_;
  Side fixed_;
  uint32_t k_;
  int64_t gap_;
  int64_t front_ = 0;
  int64_t back_ = 0;
  std::vector<uint32_t> population_ = {0};  // Free vertices by level, but for level 0.
};

}  // namespace biclique

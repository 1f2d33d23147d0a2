// A general graph before and after a batch, without changing it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/graph/graph.h"
#include "core/search/vertex_marks.h"

namespace biclique {

enum class When : uint8_t { kBefore, kAfter };

constexpr When Opposite(When when) { return when == When::kBefore ? When::kAfter : When::kBefore; }

// One end of a changed edge.
struct Edit {
  VertexId neighbor;
  uint32_t number;  // Its position among the inserted, or among the deleted, edges.
  When exists;
};

// Read-only after Build, and threads may share it.
class BatchView {
 public:
  // `graph` is the one before the batch, and must not change while the view is in use.
  void Build(const Graph& graph, std::span<const Edge> inserted, std::span<const Edge> deleted);

  const Graph& graph() const { return *graph_; }
  // The edges that exist only `when`.
  std::span<const Edge> Only(When when) const {
    return when == When::kAfter ? inserted_ : deleted_;
  }

  bool Touches(VertexId vertex) const { return marks_.Has(vertex); }
  // For a touched vertex: bit v % 64 is set for the other end v of each of its changed edges.
  uint64_t Sketch(VertexId vertex) const { return sketches_[slots_[vertex]]; }
  // By rising neighbour.
  std::span<const Edit> Edits(VertexId vertex) const {
    if (!marks_.Has(vertex)) return {};
    const uint32_t slot = slots_[vertex];
    return {edits_.data() + starts_[slot], edits_.data() + starts_[slot + 1]};
  }
  // Null if the batch does not change that edge.
  const Edit* Find(VertexId vertex, VertexId neighbor) const;

  // At least the degree before, and after.
  size_t Size(VertexId vertex) const { return graph_->Degree(vertex) + Edits(vertex).size(); }
  bool HasEdge(VertexId a, VertexId b, When when) const;
  // Replaces `out` by the neighbours, in no particular order.
  void Neighbors(VertexId vertex, When when, std::vector<VertexId>& out) const;

 private:
  const Graph* graph_ = nullptr;
  std::span<const Edge> inserted_;
  std::span<const Edge> deleted_;
  VertexMarks marks_;
  std::vector<VertexId> touched_;
  std::vector<uint32_t> slots_;     // By vertex: its position in `touched_`.
  std::vector<uint32_t> starts_;    // By position.
  std::vector<uint64_t> sketches_;  // By position.
  std::vector<Edit> edits_;
};

// A set of vertices to intersect neighbourhoods with.
class VertexSet {
 public:
  void Reserve(size_t vertices) { marks_.Reserve(vertices); }
  // `fill(std::vector<VertexId>&)` sets the members.
  template <typename Fill>
  void Assign(Fill fill) {
    marks_.Clear(members_);
    fill(members_);
    marks_.Add(members_);
  }
  Vertices members() const { return members_; }
  bool Has(VertexId vertex) const { return marks_.Has(vertex); }

  // The members that `vertex` is adjacent to, valid until the next call. Its cost follows the
  // smaller of the set and the neighbourhood. Leaves out the members below `from`.
  Vertices Adjacent(const BatchView& view, VertexId vertex, When when, VertexId from = 0);
  // The changed edges between the members and the vertex of the last call.
  std::span<const Edit> edits() const { return edits_; }

 private:
  VertexMarks marks_;
  std::vector<VertexId> members_;
  std::vector<VertexId> adjacent_;
  std::vector<Edit> edits_;
};

}  // namespace biclique

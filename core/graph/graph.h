// Sorted adjacency lists.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/container/inlined_vector.h"
#include "core/base/paged_array.h"
#include "core/types.h"

namespace biclique {

// An undirected graph without loops whose vertices each have a side. It does not check that edges
// join opposite sides, so it holds general graphs too.
class Graph {
 public:
  // Every VertexId is below this.
  size_t size() const { return lists_.size(); }
  uint64_t edges() const { return edges_; }
  size_t bytes() const { return lists_.bytes() + sides_.bytes() + list_bytes_; }

  Side side(VertexId vertex) const { return sides_[vertex]; }
  // In rising order. Valid until the graph changes.
  Vertices Neighbors(VertexId vertex) const {
    const List& list = lists_[vertex];
    return {list.data(), list.size()};
  }
  uint32_t Degree(VertexId vertex) const { return static_cast<uint32_t>(lists_[vertex].size()); }
  bool HasEdge(VertexId a, VertexId b) const;

  // Makes room for `vertex`, which has no edges.
  void AddVertex(VertexId vertex, Side side);
  // Inserted edges must be absent and deleted ones present.
  void Insert(Edge edge);
  void Delete(Edge edge);
  // The same for many distinct edges, with one pass over each list that they touch.
  void Update(std::span<const Edge> inserted, std::span<const Edge> deleted);

  // Shares memory with this graph, and may be read by other threads while this one changes.
  Graph Snapshot();

 private:
  using List = absl::InlinedVector<VertexId, 4>;

  // Calls `edit(List&)` and keeps the list's spare room, and the count of bytes, in check.
  template <typename Edit>
  void EditList(VertexId vertex, Edit edit);

  PagedArray<List> lists_;
  PagedArray<Side> sides_;
  uint64_t edges_ = 0;
  size_t list_bytes_ = 0;
};

}  // namespace biclique

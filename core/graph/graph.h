// Sorted adjacency lists.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/container/inlined_vector.h"
#include "core/base/paged_array.h"
#include "core/base/prefetch.h"
#include "core/types.h"

namespace biclique {

// The number of elements of `sorted` that are below `vertex`. Has no unpredictable branch.
inline size_t LowerBound(Vertices sorted, VertexId vertex) {
  if (sorted.empty()) return 0;
  size_t first = 0;
  for (size_t size = sorted.size(); size > 1; size -= size / 2) {
    first += sorted[first + (size / 2) - 1] < vertex ? size / 2 : 0;
  }
  return first + (sorted[first] < vertex ? 1 : 0);
}

inline bool Contains(Vertices sorted, VertexId vertex) {
  const size_t place = LowerBound(sorted, vertex);
  return place < sorted.size() && sorted[place] == vertex;
}

// An undirected graph without loops whose vertices each have a side. It does not check that edges
// join opposite sides, so it holds general graphs too.
class Graph {
 public:
  // Every VertexId is below this.
  size_t size() const { return lists_.size(); }
  uint64_t edges() const { return ends_ / 2; }
  size_t bytes() const { return lists_.bytes() + sides_.bytes() + list_bytes_; }

  Side side(VertexId vertex) const { return sides_[vertex]; }
  // In rising order. Valid until the graph changes.
  Vertices Neighbors(VertexId vertex) const {
    const List& list = lists_[vertex];
    return {list.data(), list.size()};
  }
  uint32_t Degree(VertexId vertex) const { return static_cast<uint32_t>(lists_[vertex].size()); }
  bool HasEdge(VertexId a, VertexId b) const;
  // What Degree reads, and Neighbors but for a long list's elements.
  void Prefetch(VertexId vertex) const { PrefetchLine(&lists_[vertex]); }

  // Makes room for `vertex`, which has no edges.
  void AddVertex(VertexId vertex, Side side);
  // Inserted edges must be absent and deleted ones present.
  void Insert(Edge edge);
  void Delete(Edge edge);
  // The same for many distinct edges, with one pass over each list that they touch. An edge
  // within one side has its lower end on the left.
  void Update(std::span<const Edge> inserted, std::span<const Edge> deleted);

  // Sets the list of a vertex that has none. The caller gives each edge from both ends.
  void RestoreNeighbors(VertexId vertex, Vertices neighbors);
  // Joins the last vertex, which has no edges, to `earlier`, and gives it room for `degree` edges.
  // The graph must have no snapshot.
  void Append(VertexId vertex, uint32_t degree, Vertices earlier);

  // Shares memory with this graph, and may be read by other threads while this one changes.
  Graph Snapshot();
  // Another snapshot of one that has not been changed. Any thread may take it, and change it.
  Graph Fork() const;

 private:
  using List = absl::InlinedVector<VertexId, 4>;

  static size_t HeapBytes(const List& list) {
    return list.capacity() > List().capacity() ? list.capacity() * sizeof(VertexId) : 0;
  }
  void Fill(std::span<const Edge> sorted);

  // Calls `edit(List&)` and keeps the list's spare room, and the count of bytes, in check.
  template <typename Edit>
  void EditList(VertexId vertex, Edit edit);

  PagedArray<List> lists_;
  PagedArray<Side> sides_;
  uint64_t ends_ = 0;
  size_t list_bytes_ = 0;
};

}  // namespace biclique

// The signature of each vertex's neighbourhood.
#pragma once

#include <algorithm>
#include <span>

#include "core/base/paged_array.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"

namespace biclique {

// A vertex with all its neighbours is the most common result of an edge, and this spares it a key
// look-up for each neighbour.
class NeighborSums {
 public:
  void Build(const Graph& graph, const Keys& keys) {
    sums_.Grow(graph.size());
    for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
      constexpr size_t kAhead = 8;
      if (vertex + kAhead < graph.size()) {
        const Vertices coming = graph.Neighbors(vertex + kAhead);
        for (const VertexId other : coming.first(std::min(coming.size(), kAhead)))
          PrefetchLine(&keys[other]);
      }
      sums_.Mutable(vertex) = SumOfKeys(keys, graph.Neighbors(vertex));
    }
  }

  void Reserve(size_t vertices) { sums_.Grow(vertices); }

  void Update(const Keys& keys, std::span<const Edge> inserted, std::span<const Edge> deleted) {
    for (const auto [left, right] : inserted) {
      sums_.Mutable(left) += keys[right];
      sums_.Mutable(right) += keys[left];
    }
    for (const auto [left, right] : deleted) {
      sums_.Mutable(left) = sums_[left] - keys[right];
      sums_.Mutable(right) = sums_[right] - keys[left];
    }
  }

  const Signature& operator[](VertexId vertex) const { return sums_[vertex]; }
  size_t bytes() const { return sums_.bytes(); }

 private:
  PagedArray<Signature> sums_;
};

}  // namespace biclique

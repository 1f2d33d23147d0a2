// The time of each edge of a graph, with cheap snapshots.
#pragma once

#include <span>

#include "absl/container/inlined_vector.h"
#include "core/base/paged_array.h"
#include "core/graph/graph.h"
#include "core/types.h"

namespace biclique {

class EdgeTimes {
 public:
  struct [[gnu::packed, gnu::aligned(4)]] Entry {
    VertexId right;
    Time time;
  };

  // Every left end is below this.
  size_t size() const { return lists_.size(); }
  size_t bytes() const { return lists_.bytes() + (entries_ * sizeof(Entry)); }
  // The edges whose left end it is, in rising order.
  std::span<const Entry> Of(VertexId left) const {
    if (left >= lists_.size()) return {};
    return {lists_[left].data(), lists_[left].size()};
  }
  // kNoTime if the edge has none.
  Time Get(Edge edge) const;

  // Lets the cache misses of these edges' lists overlap.
  void Prefetch(const auto& edges, auto left_of) const {
    for (const auto& edge : edges) {
      if (left_of(edge) < size()) PrefetchLine(&lists_[left_of(edge)]);
    }
    for (const auto& edge : edges) {
      const std::span<const Entry> list = Of(left_of(edge));
      for (size_t quarter = 0; quarter < 4 && !list.empty(); ++quarter)
        PrefetchLine(&list[list.size() * quarter / 4]);
    }
  }

  // Each list has distinct edges in rising order, and each vertex's list is passed over only once.
  void Erase(std::span<const Edge> edges);
  void Set(std::span<const TimedEdge> edges);

  // As those of Graph.
  EdgeTimes Snapshot();
  EdgeTimes Fork() const;

 private:
  using List = absl::InlinedVector<Entry, 2>;

  PagedArray<List> lists_;
  size_t entries_ = 0;
};

}  // namespace biclique

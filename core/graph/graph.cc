#include "core/graph/graph.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/base/sort.h"

namespace biclique {
namespace {

// Calls `visit(vertex, others)` for each end of `edges`, with the opposite ends in rising order.
template <typename Visit>
void ForEachEnd(std::span<const Edge> edges, Visit visit) {
  std::vector<uint64_t> ends;
  ends.reserve(2 * edges.size());
  for (const Edge edge : edges) {
    ends.push_back(PackKey(edge.left, edge.right));
    ends.push_back(PackKey(edge.right, edge.left));
  }
  Sort(ends);
  std::vector<VertexId> others;
  for (size_t i = 0; i < ends.size();) {
    const VertexId vertex = HighHalf(ends[i]);
    others.clear();
    for (; i < ends.size() && HighHalf(ends[i]) == vertex; ++i) others.push_back(LowHalf(ends[i]));
    visit(vertex, others);
  }
}

}  // namespace

template <typename Edit>
void Graph::EditList(VertexId vertex, Edit edit) {
  if (lists_.IsShared(vertex)) [[unlikely]] {
    // A copy has less spare room.
    for (const List& shared : lists_.PageOf(vertex)) list_bytes_ -= HeapBytes(shared);
    lists_.Mutable(vertex);
    for (const List& copy : lists_.PageOf(vertex)) list_bytes_ += HeapBytes(copy);
  }
  List& list = lists_.Mutable(vertex);
  list_bytes_ -= HeapBytes(list);
  ends_ -= list.size();
  edit(list);
  if (list.size() * 4 <= list.capacity()) list.shrink_to_fit();
  ends_ += list.size();
  list_bytes_ += HeapBytes(list);
}

bool Graph::HasEdge(VertexId a, VertexId b) const {
  return Degree(a) <= Degree(b) ? Contains(Neighbors(a), b) : Contains(Neighbors(b), a);
}

void Graph::AddVertex(VertexId vertex, Side side) {
  lists_.Grow(size_t{vertex} + 1);
  sides_.Grow(size_t{vertex} + 1);
  sides_.Mutable(vertex) = side;
}

void Graph::Insert(Edge edge) {
  for (const Side side : kSides) {
    const VertexId other = edge[Opposite(side)];
    EditList(edge[side], [other](List& list) {
      const bool last = list.empty() || list.back() < other;
      list.push_back(other);
      if (last) return;
      VertexId* place = list.data() + LowerBound({list.data(), list.size() - 1}, other);
      std::copy_backward(place, list.end() - 1, list.end());
      *place = other;
    });
  }
}

void Graph::Delete(Edge edge) {
  for (const Side side : kSides) {
    const VertexId other = edge[Opposite(side)];
    EditList(edge[side], [other](List& list) {
      VertexId* place = list.data() + LowerBound({list.data(), list.size()}, other);
      std::copy(place + 1, list.end(), place);
      list.pop_back();
    });
  }
}

void Graph::Update(std::span<const Edge> inserted, std::span<const Edge> deleted) {
  constexpr size_t kWorthSorting = 256;
  // One by one, each edge at a hub would shift its list.
  constexpr size_t kHubDegree = 16'384;
  const auto at_hub = [this](Edge edge) {
    return std::max(Degree(edge.left), Degree(edge.right)) > kHubDegree;
  };
  if (inserted.size() + deleted.size() < kWorthSorting &&
      std::ranges::count_if(inserted, at_hub) + std::ranges::count_if(deleted, at_hub) < 2) {
    for (const Edge edge : deleted) Delete(edge);
    for (const Edge edge : inserted) Insert(edge);
    return;
  }
  if (edges() == 0 && inserted.size() >= size() / 4 && std::ranges::is_sorted(inserted)) {
    Fill(inserted);
    return;
  }
  ForEachEnd(deleted, [this](VertexId vertex, Vertices gone) {
    EditList(vertex, [gone](List& list) {
      VertexId* kept = list.data() + LowerBound({list.data(), list.size()}, gone[0]);
      VertexId* next = kept;
      for (const VertexId other : gone) {
        VertexId* place = next + LowerBound({next, list.end()}, other);
        kept = std::copy(next, place, kept);
        next = place + 1;
      }
      list.erase(kept, next);
    });
  });
  ForEachEnd(inserted, [this](VertexId vertex, Vertices fresh) {
    EditList(vertex, [fresh](List& list) {
      size_t unmoved = list.size();
      list.resize(unmoved + fresh.size());
      VertexId* data = list.data();
      for (size_t i = fresh.size(); i-- > 0;) {
        const size_t place = LowerBound({data, unmoved}, fresh[i]);
        std::copy_backward(data + place, data + unmoved, data + unmoved + i + 1);
        data[place + i] = fresh[i];
        unmoved = place;
      }
    });
  });
}

void Graph::Fill(std::span<const Edge> sorted) {
  std::vector<uint32_t> degrees(size());
  // Counting a left end edge by edge would wait for its own last store each time.
  for (size_t i = 0, first = 0; i < sorted.size(); ++i) {
    ++degrees[sorted[i].right];
    if (i + 1 == sorted.size() || sorted[i + 1].left != sorted[i].left)
      degrees[sorted[i].left] += static_cast<uint32_t>(i + 1 - std::exchange(first, i + 1));
  }
  std::vector<VertexId*> ends(size());
  for (VertexId vertex = 0; vertex < size(); ++vertex) {
    List& list = lists_.Mutable(vertex);
    list.resize(degrees[vertex]);
    list_bytes_ += HeapBytes(list);
    ends[vertex] = list.data();
  }
  // In a general graph, a vertex's lower neighbours have it as their right end, and come first.
  constexpr size_t kAhead = 16;
  for (size_t i = 0; i < sorted.size();) {
    const VertexId left = sorted[i].left;
    for (VertexId* end = ends[left]; i < sorted.size() && sorted[i].left == left; ++i) {
      if (i + (2 * kAhead) < sorted.size()) {
        PrefetchLine(static_cast<void*>(&ends[sorted[i + (2 * kAhead)].right]));
        PrefetchLine(ends[sorted[i + kAhead].right]);
      }
      *end++ = sorted[i].right;
      *ends[sorted[i].right]++ = left;
    }
  }
  ends_ = 2 * sorted.size();
}

void Graph::RestoreNeighbors(VertexId vertex, Vertices neighbors) {
  EditList(vertex, [neighbors](List& list) { list.assign(neighbors.begin(), neighbors.end()); });
}

void Graph::Append(VertexId vertex, uint32_t degree, Vertices earlier) {
  List& list = lists_.Mutable(vertex);
  list.reserve(degree);
  list.insert(list.end(), earlier.begin(), earlier.end());
  list_bytes_ += HeapBytes(list);
  ends_ += 2 * earlier.size();
  for (const VertexId other : earlier) lists_.Mutable(other).push_back(vertex);
}

Graph Graph::Snapshot() {
  lists_.Share();
  sides_.Share();
  return Fork();
}

Graph Graph::Fork() const {
  Graph copy;
  copy.lists_ = lists_.Fork();
  copy.sides_ = sides_.Fork();
  copy.ends_ = ends_;
  copy.list_bytes_ = list_bytes_;
  return copy;
}

}  // namespace biclique

#include "core/bicliques/double_cover.h"

#include <algorithm>
#include <utility>

#include "core/base/scratch.h"
#include "core/search/collector.h"

namespace biclique {

void DoubleCover::AddVertex(VertexId vertex, Signature key) {
  keys_.Grow(size_t{Copy(vertex, Side::kRight)} + 1);
  for (const Side side : kSides) {
    graph_.AddVertex(Copy(vertex, side), side);
    keys_.Mutable(Copy(vertex, side)) = key;
    std::swap(key.low, key.high);
  }
}

void DoubleCover::Build(const Graph& graph, const Keys& keys) {
  std::vector<VertexId> copies;
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    AddVertex(vertex, keys[vertex]);
    for (const Side side : kSides) {
      copies.clear();
      for (const VertexId other : graph.Neighbors(vertex))
        copies.push_back(Copy(other, Opposite(side)));
      graph_.RestoreNeighbors(Copy(vertex, side), copies);
    }
  }
}

void DoubleCover::Translate(const Keys& keys, std::span<const Edge> inserted,
                            std::span<const Edge> deleted) {
  const auto double_up = [](std::span<const Edge> edges, std::vector<Edge>& copies) {
    Recycle(copies);
    for (const auto [a, b] : edges) {
      copies.push_back({Copy(a, Side::kLeft), Copy(b, Side::kRight)});
      copies.push_back({Copy(b, Side::kLeft), Copy(a, Side::kRight)});
    }
  };
  double_up(inserted, inserted_);
  double_up(deleted, deleted_);
  for (const auto [a, b] : inserted) {
    for (const VertexId vertex : {a, b}) AddVertex(vertex, keys[vertex]);
  }
}

Group DoubleCover::Project(const Group& group, Arena<VertexId>& members) {
  VertexId* left = members.Allocate(group.size());
  VertexId* right = std::ranges::transform(group.left(), left, Original).out;
  std::ranges::transform(group.right(), right, Original);
  if (IsChosen(group.signature))
    return {left, right, group.left_size, group.right_size, group.signature};
  return {
      right, left, group.right_size, group.left_size, {group.signature.high, group.signature.low}};
}

void DoubleCover::Project(const GroupChange& doubled, GroupChange& change) {
  members_.Clear();
  Recycle(change);
  for (const auto list : {&GroupChange::added, &GroupChange::subsumed, &GroupChange::broken}) {
    for (const Group& group : doubled.*list) {
      if (IsChosen(group.signature)) (change.*list).push_back(Project(group, members_));
    }
  }
}

}  // namespace biclique

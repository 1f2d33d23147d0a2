#include "core/graph/edge_times.h"

#include <algorithm>

namespace biclique {
namespace {

size_t PlaceOf(std::span<const EdgeTimes::Entry> list, VertexId right) {
  const auto lower = [right](const EdgeTimes::Entry& entry) { return entry.right < right; };
  return std::ranges::partition_point(list, lower) - list.begin();
}

}  // namespace

Time EdgeTimes::Get(Edge edge) const {
  const std::span<const Entry> list = Of(edge.left);
  const size_t place = PlaceOf(list, edge.right);
  return place < list.size() && list[place].right == edge.right ? list[place].time : kNoTime;
}

void EdgeTimes::Erase(std::span<const Edge> edges) {
  for (size_t i = 0; i < edges.size() && edges[i].left < lists_.size();) {
    const VertexId left = edges[i].left;
    List& list = lists_.Mutable(left);
    Entry* kept = list.data() + PlaceOf(Of(left), edges[i].right);
    Entry* next = kept;
    for (; i < edges.size() && edges[i].left == left; ++i) {
      Entry* place = next + PlaceOf({next, list.end()}, edges[i].right);
      kept = std::copy(next, place, kept);
      next = place + (place != list.end() && place->right == edges[i].right ? 1 : 0);
    }
    entries_ -= next - kept;
    list.erase(kept, next);
    if (list.size() * 4 <= list.capacity()) list.shrink_to_fit();
  }
}

void EdgeTimes::Set(std::span<const TimedEdge> edges) {
  if (!edges.empty()) lists_.Grow(size_t{edges.back().edge.left} + 1);
  for (size_t i = 0; i < edges.size();) {
    const VertexId left = edges[i].edge.left;
    List& list = lists_.Mutable(left);
    const size_t old = list.size();
    for (; i < edges.size() && edges[i].edge.left == left; ++i) {
      const Entry entry = {edges[i].edge.right, edges[i].time};
      const size_t place = PlaceOf({list.data(), old}, entry.right);
      if (place < old && list[place].right == entry.right) {
        list[place] = entry;
      } else {
        list.push_back(entry);
      }
    }
    entries_ += list.size() - old;
    if (old == 0 || list.size() == old || list[old - 1].right < list[old].right) continue;
    std::inplace_merge(list.begin(), list.begin() + old, list.end(),
                       [](const Entry& a, const Entry& b) { return a.right < b.right; });
  }
}

EdgeTimes EdgeTimes::Snapshot() {
  lists_.Share();
  return Fork();
}

EdgeTimes EdgeTimes::Fork() const {
  EdgeTimes copy;
  copy.lists_ = lists_.Fork();
  copy.entries_ = entries_;
  return copy;
}

}  // namespace biclique

#include "core/rings/timeline.h"

#include <algorithm>
#include <utility>

namespace biclique::rings {

std::shared_ptr<const Timeline> Timeline::With(const TimeChanges& changes) const {
  auto next = std::make_shared<Timeline>();
  auto& lists = next->lists_ = lists_.Fork();
  std::vector<TimedEdge> arrivals;
  arrivals.reserve(changes.size());
  absl::flat_hash_map<VertexId, size_t> kept;  // Of the lists that had stamps before.
  for (const auto& [key, time] : changes) {
    const Edge edge = {HighHalf(key), LowHalf(key)};
    if (time != kNoTime) arrivals.push_back({edge, time});
    lists.Grow(size_t{edge.right} + 1);
    for (const VertexId end : {edge.left, edge.right}) {
      if (!Of(end).empty()) kept[end];
    }
  }

  std::vector<Time> removed;
  for (auto& [vertex, size] : kept) {
    auto& list = lists.Mutable(vertex);
    const auto changed = [&, own = vertex](const Stamp& stamp) {
      const bool goes = changes.contains(EdgeKey(own, stamp.other));
      if (goes && own < stamp.other) removed.push_back(stamp.time());
      return goes;
    };
    list.erase(std::remove_if(list.begin(), list.end(), changed), list.end());
    size = list.size();
  }
  std::ranges::sort(removed);

  std::ranges::sort(arrivals, {}, [](const TimedEdge& edge) { return edge.time; });
  std::vector<Time> added;
  added.reserve(arrivals.size());
  for (const auto& [edge, time] : arrivals) {
    lists.Mutable(edge.left).push_back({time, edge.right});
    lists.Mutable(edge.right).push_back({time, edge.left});
    added.push_back(time);
  }
  for (const auto& [vertex, size] : kept) {
    auto& list = lists.Mutable(vertex);
    std::ranges::inplace_merge(list, list.begin() + size, {},
                               [](const Stamp& stamp) { return stamp.time(); });
    if (list.empty()) list.shrink_to_fit();
  }
  lists.Share();
  next->EditChunks(chunks_, removed, added);
  return next;
}

void Timeline::EditChunks(const std::vector<Chunk>& former, std::span<const Time> removed,
                          std::span<const Time> added) {
  constexpr size_t kChunkSize = 2048;
  const auto append = [this](const std::shared_ptr<const std::vector<Time>>& times) {
    chunks_.push_back({times->back(), std::exchange(edges_, edges_ + times->size()), times});
  };
  std::vector<Time> pending;
  const auto flush = [&] {
    const size_t pieces = std::max<size_t>(1, pending.size() / kChunkSize);
    for (size_t i = 0; i < pieces && !pending.empty(); ++i) {
      append(std::make_shared<std::vector<Time>>(
          pending.begin() + (i * pending.size() / pieces),
          pending.begin() + ((i + 1) * pending.size() / pieces)));
    }
    pending.clear();
  };
  for (const Chunk& chunk : former) {
    const auto reaches = [&](std::span<const Time> times) {
      return !times.empty() && times[0] <= chunk.last;
    };
    const bool is_short = chunk.times->size() < kChunkSize / 2;
    if (pending.empty() && !is_short && !reaches(removed) && !reaches(added)) {
      append(chunk.times);
      continue;
    }
    for (const Time time : *chunk.times) {
      for (; !added.empty() && added[0] <= time; added = added.subspan(1))
        pending.push_back(added[0]);
      if (!removed.empty() && removed[0] == time) {
        removed = removed.subspan(1);
      } else {
        pending.push_back(time);
      }
    }
    if (pending.size() >= kChunkSize / 2) flush();
  }
  pending.insert(pending.end(), added.begin(), added.end());
  flush();
}

uint64_t Timeline::EdgesBefore(Time time) const {
  const auto chunk =
      std::ranges::lower_bound(chunks_, time, {}, [](const Chunk& one) { return one.last; });
  if (chunk == chunks_.end()) return edges_;
  return chunk->before + (std::ranges::lower_bound(*chunk->times, time) - chunk->times->begin());
}

}  // namespace biclique::rings

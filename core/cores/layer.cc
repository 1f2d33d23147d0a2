#include "core/cores/layer.h"

#include <algorithm>
#include <limits>

namespace biclique {

void Layer::Move(VertexId free, uint32_t level, int64_t label) {
  Rank& moved = rank(free);
  if (level >= population_.size()) population_.resize(level + 1);
  if (level > 0) ++population_[level];
  if (moved.level > 0) --population_[moved.level];
  while (population_.size() > 1 && population_.back() == 0) population_.pop_back();
  moved.level = level;
  moved.label = label;
}

size_t Layer::NeighborsWith(VertexId vertex, uint32_t degree, Gathered& memory) const {
  const Vertices neighbors = Neighbors(vertex);
  VertexId* kept = AtLeast(memory.vertices, neighbors.size() + VertexMarks::kSlack);
  const size_t size = tables_->capped_degrees.Filter(neighbors, degree, kept);
  if (degree <= VertexGrades::kHighest) return size;
  return std::remove_if(kept, kept + size, [&](VertexId other) { return Degree(other) < degree; }) -
         kept;
}

std::span<const Place> Layer::NeighborPlaces(VertexId fixed, uint32_t level,
                                             Gathered& memory) const {
  const size_t size = NeighborsWith(fixed, level, memory);
  Place* places = AtLeast(memory.places, size);
  for (size_t i = 0; i < size; ++i) PrefetchLine(&rank(memory.vertices[i]));
  for (size_t i = 0; i < size; ++i) places[i] = PlaceOf(memory.vertices[i]);
  return {places, size};
}

std::span<const Place> Layer::PeerOwners(VertexId free, Gathered& memory) const {
  const uint32_t level = rank(free).level;
  const uint32_t capped = std::min(level, Tie::kHighLevel);
  const size_t all = NeighborsWith(free, k_, memory);
  VertexId* vertices = memory.vertices.data();
  Place* places = AtLeast(memory.places, all);
  uint32_t above = 0;
  uint32_t one_below = 0;
  size_t size = 0;
  for (size_t i = 0; i < all; ++i) PrefetchLine(&tie(vertices[i]));
  for (size_t i = 0; i < all; ++i)
    places[i] = {tie(vertices[i]).capped_level, 0, tie(vertices[i]).owner};
  const auto keep_level = [&](size_t count, uint32_t wanted) {
    size = 0;
    for (size_t i = 0; i < count; ++i) {
      const Place place = places[i];
      vertices[size] = vertices[i];
      places[size] = place;
      size += place.level == wanted ? 1 : 0;
      above += place.level > wanted ? 1 : 0;
      one_below += place.level + 1 == level ? 1 : 0;
    }
  };
  keep_level(all, capped);
  for (size_t i = 0; i < size; ++i) places[i] = PlaceOf(places[i].vertex);
  if (level >= Tie::kHighLevel) {
    if (level > Tie::kHighLevel) one_below = 0;
    keep_level(size, level);
  }
  memory.above = above;
  memory.one_below = one_below;
  return {places, size};
}

void Layer::Recount(VertexId free) {
  const Rank known = rank(free);
  rank(free).level = 0;
  Move(free, known.level, known.label);
  front_ = std::min(front_, int64_t{known.label});
  NoteLabel(known.label);
}

void Layer::Peel(Vertices members, std::vector<uint32_t>& counts) {
  // A fixed vertex counts the neighbours that it can still lose before it goes; a free one, the
  // neighbours that are left plus one, or nothing once it is peeled.
  std::vector<VertexId> left;
  for (const VertexId member : members) {
    counts[member] = Degree(member) - k_ + 1;
    for (const VertexId free : Neighbors(member)) {
      if (counts[free] == 0) left.push_back(free);
      counts[free] += counts[free] == 0 ? 2 : 1;
    }
  }
  front_ = back_ = 0;
  population_ = {0};
  std::vector<VertexId> queue;
  std::vector<uint32_t> supports(left.size());
  while (!left.empty()) {
    uint32_t level = std::numeric_limits<uint32_t>::max();
    for (size_t i = 0; i < left.size(); ++i)
      level = std::min(level, supports[i] = counts[left[i]] - 1);
    queue.clear();
    for (size_t i = 0; i < left.size(); ++i) {
      if (supports[i] == level) queue.push_back(left[i]);
    }
    for (size_t next = 0; next < queue.size(); ++next) {
      const VertexId free = queue[next];
      rank(free) = {
          .label = back_ += gap_, .level = level, .remaining = counts[free] - 1, .support = 0};
      counts[free] = 0;
      for (const VertexId member : Neighbors(free)) {
        if (counts[member] == 0) continue;
        if (--counts[member] > 0) continue;
        SetOwner(member, free, level);
        for (const VertexId other : Neighbors(member)) {
          if (counts[other] == 0) continue;
          if (--counts[other] == level + 1) queue.push_back(other);
        }
      }
    }
    population_.resize(level + 1);
    population_[level] = static_cast<uint32_t>(queue.size());
    size_t kept = 0;
    for (size_t i = 0; i < left.size(); ++i) {
      if (counts[left[i]] != 0) {
        left[kept++] = left[i];
      } else {
        rank(left[i]).support = supports[i];
      }
    }
    left.resize(kept);
  }
}

}  // namespace biclique

#include "core/cores/demotion.h"

#include <algorithm>

namespace biclique {
namespace {

bool InDoubt(const Rank& rank) { return rank.support < rank.level && rank.remaining < rank.level; }

}  // namespace

bool Demotion::Delete(Layer& layer, VertexId fixed, VertexId free) {
  layer_ = &layer;
  const Place owner = layer.PlaceOf(layer.owner(fixed));
  const Place place = layer.PlaceOf(free);
  --layer.rank(std::min(owner, place).vertex).remaining;
  if (place.level <= owner.level) Weaken(free);
  if (place >= owner) Retreat(fixed, owner);
  while (!doubtful_.empty()) {
    const VertexId next = doubtful_.back();
    doubtful_.pop_back();
    if (InDoubt(layer.rank(next))) Review(next);
  }
  return layer.has_labels();
}

void Demotion::Weaken(VertexId free) {
  Rank& rank = layer_->rank(free);
  if (rank.support > 0) --rank.support;
  if (InDoubt(rank)) doubtful_.push_back(free);
}

void Demotion::Retreat(VertexId fixed, Place old_owner) {
  // The new owner is rarely far below, so first leave out the many neighbours of low degree. The
  // deleted edge's own end may still have a level one above its degree.
  Place last = {};
  std::span<const Place> places;
  for (uint32_t level = old_owner.level - 1;; level = last.level) {
    places = layer_->NeighborPlaces(fixed, level > 0 ? level - 1 : 0, gathered_);
    for (const Place& place : places) {
      if (place.level >= last.level && place < old_owner && place > last) last = place;
    }
    work_ += layer_->Degree(fixed);
    if (last.level >= level) break;
  }
  layer_->SetOwner(fixed, last.vertex, last.level);
  if (last.level == old_owner.level) return;
  for (const Place& place : places) {
    if (place.level == old_owner.level) Weaken(place.vertex);
  }
}

void Demotion::Review(VertexId free) {
  Rank& rank = layer_->rank(free);
  const Place place = layer_->PlaceOf(free);
  if (layer_->MovesFreely(place.level)) {
    // Being first in its level, it has exactly `remaining` supporters.
    rank.support = rank.remaining;
    layer_->MoveToBack(free, place.level - 1);
    return;
  }
  const std::span<const Place> owners = layer_->PeerOwners(free, gathered_);
  const auto support = static_cast<uint32_t>(owners.size() + gathered_.above);
  const uint32_t one_below = gathered_.one_below;
  VertexId* dependants = AtLeast(dependants_, owners.size());
  size_t size = 0;
  for (size_t i = 0; i < owners.size(); ++i) {
    dependants[size] = gathered_.vertices[i];
    size += owners[i].label <= place.label ? 1 : 0;
  }
  work_ += layer_->Degree(free);
  rank.support = support;
  if (support >= place.level) return;

  rank.remaining = support;
  rank.support = support + one_below;
  layer_->MoveToBack(free, place.level - 1);
  layer_->PrefetchNeighbors({dependants, size});
  for (const VertexId fixed : Vertices(dependants, size)) {
    const VertexId owner = layer_->owner(fixed);
    if (owner != free && layer_->PlaceOf(owner) > place) continue;  // An equal label.
    if (owner != free) --layer_->rank(owner).remaining;
    Retreat(fixed, owner == free ? place : layer_->PlaceOf(owner));
  }
}

}  // namespace biclique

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
  Place last = {};
  peers_.clear();
  for (const VertexId neighbor : layer_->Neighbors(fixed)) {
    // The level of the deleted edge's own end may still be one above its degree.
    if (layer_->Degree(neighbor) + 1 < last.level) continue;
    const Place place = layer_->PlaceOf(neighbor);
    if (place.level == old_owner.level) peers_.push_back(neighbor);
    if (place < old_owner && place > last) last = place;
  }
  work_ += layer_->Degree(fixed);
  layer_->owner(fixed) = last.vertex;
  if (last.level == old_owner.level) return;
  for (const VertexId peer : peers_) Weaken(peer);
}

void Demotion::Review(VertexId free) {
  Rank& rank = layer_->rank(free);
  const Place place = layer_->PlaceOf(free);
  if (layer_->population(place.level) == 1) {
    // Being first in its level, it has exactly `remaining` supporters, and it passes nobody.
    rank.support = rank.remaining;
    layer_->MoveToBack(free, place.level - 1);
    return;
  }
  uint32_t support = 0;
  uint32_t one_below = 0;
  dependants_.clear();
  for (const VertexId fixed : layer_->Neighbors(free)) {
    if (!layer_->HasFixed(fixed)) continue;
    const Place owner = layer_->PlaceOf(layer_->owner(fixed));
    support += owner.level >= place.level ? 1 : 0;
    one_below += owner.level + 1 == place.level ? 1 : 0;
    if (owner.level == place.level && owner <= place) dependants_.push_back(fixed);
  }
  work_ += layer_->Degree(free);
  rank.support = support;
  if (support >= place.level) return;

  rank.remaining = support;
  rank.support = support + one_below;
  layer_->MoveToBack(free, place.level - 1);
  for (const VertexId fixed : dependants_) {
    const VertexId owner = layer_->owner(fixed);
    if (owner != free) --layer_->rank(owner).remaining;
    Retreat(fixed, owner == free ? place : layer_->PlaceOf(owner));
  }
}

}  // namespace biclique

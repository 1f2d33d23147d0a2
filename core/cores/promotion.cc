#include "core/cores/promotion.h"

#include <algorithm>
#include <functional>

namespace biclique {

bool Promotion::Insert(Layer& layer, VertexId fixed, VertexId free) {
  const Vertices neighbors = layer.Neighbors(fixed);
  const bool joins = neighbors.size() == layer.k();
  for (const VertexId neighbor : joins ? neighbors : Vertices(&free, 1)) {
    if (layer.rank(neighbor).level == 0) layer.MoveToFront(neighbor, 1);
  }
  VertexId root = free;
  const Place old_owner = joins ? Place{} : layer.PlaceOf(layer.owner(fixed));
  if (Place first = layer.PlaceOf(free); first > old_owner) {
    for (const Place& place : layer.NeighborPlaces(fixed, old_owner.level, gathered_)) {
      if (place > old_owner && place < first) first = place;
    }
    work_ += neighbors.size();
    root = first.vertex;
    layer.SetOwner(fixed, root, first.level);
  }

  Rank& rank = layer.rank(root);
  if (++rank.remaining <= rank.level) return layer.has_labels();
  if (layer.MovesFreely(rank.level)) {
    rank.support = rank.remaining;
    layer.MoveToFront(root, rank.level + 1);
    return layer.has_labels();
  }
  layer_ = &layer;
  level_ = rank.level;
  return Walk(root) && layer.has_labels();
}

bool Promotion::Walk(VertexId root) {
  delayed_vertices_.clear();
  delayed_.clear();
  postponed_.clear();
  links_.clear();
  later_.clear();
  stops_.clear();
  undecided_ = 0;
  earliest_ = layer_->rank(root).label;
  Postpone(root);
  while (!stops_.empty() && undecided_ > 0) {
    const Stop here = stops_.front();
    if (layer_->rank(here.vertex).remaining > level_) Postpone(here.vertex);
    while (!stops_.empty() && stops_.front().vertex == here.vertex) {
      std::ranges::pop_heap(stops_, std::greater<>());
      const uint32_t number = stops_.back().delayed;
      stops_.pop_back();
      if (delayed_[number].gone) continue;
      if (delayed_[number].postponed > delayed_[number].passed) {
        Outlive(number);
      } else {
        Remove(number, here.vertex);
      }
    }
    if (!queue_.empty() && !PutBack(here.label)) return false;
  }
  if (undecided_ > 0) Raise();
  return true;
}

void Promotion::Postpone(VertexId free) {
  const Place place = layer_->PlaceOf(free);
  const auto number = static_cast<uint32_t>(postponed_.size());
  const auto first_link = static_cast<uint32_t>(links_.size());
  // The remaining neighbours are just those that live now. Only those of this level can be delayed.
  const uint32_t support = layer_->rank(free).remaining;
  const std::span<const Place> owners = layer_->PeerOwners(free, gathered_);
  size_t size = 0;
  for (size_t i = 0; i < owners.size(); ++i) {
    gathered_.vertices[size] = gathered_.vertices[i];
    gathered_.places[size] = owners[i];
    size += owners[i].label >= earliest_ ? 1 : 0;
  }
  layer_->PrefetchNeighbors({gathered_.vertices.data(), size});
  for (size_t i = 0; i < size; ++i) {
    const Place& owner = owners[i];
    const VertexId fixed = gathered_.vertices[i];
    const uint32_t delayed = numbers_.NumberIn(delayed_vertices_, fixed);
    if (delayed == delayed_.size()) {
      delayed_.push_back({0, 0, kNone, 0, kNone, owner < place});
      if (owner.vertex == free) {
        delayed_.back().waits_at = free;
        own_.push_back(delayed);
      } else if (owner > place) {
        WaitAt(delayed, owner.vertex);
      }
    }
    Delayed& neighbor = delayed_[delayed];
    if (neighbor.gone) continue;
    ++neighbor.postponed;
    links_.push_back({number, delayed, neighbor.last_link});
    neighbor.last_link = static_cast<uint32_t>(links_.size() - 1);
  }
  work_ += layer_->Degree(free);
  postponed_.push_back(
      {free, support, first_link, static_cast<uint32_t>(links_.size()), false, false});
  ++undecided_;
  for (const uint32_t delayed : own_) Outlive(delayed);
  own_.clear();
}

void Promotion::WaitAt(uint32_t delayed, VertexId free) {
  constexpr uint64_t kHeapWork = 24;  // In neighbours scanned.
  work_ += kHeapWork;
  delayed_[delayed].waits_at = free;
  stops_.push_back({layer_->rank(free).label, free, delayed});
  std::ranges::push_heap(stops_, std::greater<>());
}

void Promotion::Outlive(uint32_t number) {
  Delayed& delayed = delayed_[number];
  if (delayed.passed == 0) {
    const VertexId fixed = delayed_vertices_[number];
    const Place owner = layer_->PlaceOf(delayed.waits_at);
    delayed.first_later = static_cast<uint32_t>(later_.size());
    for (const Place& place : layer_->NeighborPlaces(fixed, level_, gathered_)) {
      if (place.level == level_ && place > owner) later_.push_back(place);
    }
    work_ += layer_->Degree(fixed);
    std::sort(later_.begin() + delayed.first_later, later_.end());
    later_.push_back({level_ + 1, 0, kNoVertex});
  }
  delayed.waits_at = kNone;
  const Place next = later_[delayed.first_later + delayed.passed++];
  if (next.level > level_) return;
  ++layer_->rank(next.vertex).remaining;
  WaitAt(number, next.vertex);
}

void Promotion::Remove(uint32_t number, VertexId owner) {
  delayed_[number].gone = true;
  layer_->SetOwner(delayed_vertices_[number], owner, level_);
  for (uint32_t link = delayed_[number].last_link; link != kNone; link = links_[link].previous) {
    Postponed& neighbor = postponed_[links_[link].postponed];
    if (neighbor.put_back || --neighbor.support > level_ || neighbor.queued) continue;
    neighbor.queued = true;
    queue_.push_back(links_[link].postponed);
  }
}

bool Promotion::PutBack(int64_t after) {
  for (size_t i = 0; i < queue_.size(); ++i) {
    Postponed& postponed = postponed_[queue_[i]];
    postponed.put_back = true;
    --undecided_;
    layer_->rank(postponed.vertex).remaining = postponed.support;
    for (uint32_t link = postponed.first_link; link < postponed.end_link; ++link) {
      Delayed& neighbor = delayed_[links_[link].delayed];
      if (neighbor.gone || --neighbor.postponed >= neighbor.passed) continue;
      if (neighbor.waits_at != kNone) --layer_->rank(neighbor.waits_at).remaining;
      Remove(links_[link].delayed, postponed.vertex);
    }
  }
  // They only have to precede the next stop: no vertex before that one depends on them. An uneven
  // spacing keeps repeated repairs at one place from choosing the same labels.
  const int64_t room =
      stops_.empty() ? layer_->gap() : std::min(layer_->gap(), stops_.front().label - after);
  const int64_t widest = room / static_cast<int64_t>(queue_.size() + 1);
  random_ = (random_ * 6364136223846793005U) + 1442695040888963407U;
  const int64_t spacing = widest - static_cast<int64_t>((random_ >> 32) % ((widest / 2) + 1));
  for (const uint32_t number : queue_)
    layer_->rank(postponed_[number].vertex).label = after += spacing;
  layer_->NoteLabel(after);
  queue_.clear();
  return spacing > 0;
}

void Promotion::Raise() {
  for (size_t i = postponed_.size(); i-- > 0;) {
    if (postponed_[i].put_back) continue;
    Rank& rank = layer_->rank(postponed_[i].vertex);
    rank.remaining = rank.support = postponed_[i].support;
    layer_->MoveToFront(postponed_[i].vertex, level_ + 1);
  }
  // A fixed vertex that goes up has k - passed neighbours in higher levels, so its owner is the
  // passed-th last of those that were raised.
  for (size_t number = 0; number < delayed_.size(); ++number) {
    const Delayed& delayed = delayed_[number];
    uint32_t missing = delayed.gone ? 0 : delayed.passed;
    for (uint32_t link = delayed.last_link; missing > 0; link = links_[link].previous) {
      const Postponed& neighbor = postponed_[links_[link].postponed];
      if (neighbor.put_back) continue;
      if (--missing > 0) {
        --layer_->rank(neighbor.vertex).remaining;
      } else {
        layer_->SetOwner(delayed_vertices_[number], neighbor.vertex, level_ + 1);
      }
    }
  }
}

}  // namespace biclique

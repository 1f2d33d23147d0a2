#include "server/feed/matcher.h"

#include <algorithm>

namespace biclique::server {
namespace {

// Names mostly differ at their end.
uint16_t CheapHash(std::string_view name) {
  uint64_t end = name.size();
  for (const char byte : name.substr(name.size() - std::min<size_t>(name.size(), 6)))
    end = end << 8 | static_cast<uint8_t>(byte);
  return static_cast<uint16_t>(end * 0x9E3779B97F4A7C15 >> 48);
}

}  // namespace

void Matcher::Add(Subscriber& subscriber) {
  subscriber.selection.ForEachName([&](const std::string& name, Side side, Selection::Role role) {
    const Interest interest = {&subscriber, undirected_ ? Side::kLeft : side, role};
    may_have_.set(CheapHash(name));
    Interests& interests = by_name_[name];
    // Its own are at the end: at most one for each side and role.
    const auto own = interests.end() - std::min<ptrdiff_t>(std::ssize(interests), 6);
    if (std::find(own, interests.end(), interest) != interests.end()) return;
    interests.push_back(interest);
    ++subscriber.sweep.names[role];
  });
}

void Matcher::Remove(const Subscriber& subscriber) {
  subscriber.selection.ForEachName([&](const std::string& name, Side, Selection::Role) {
    const auto found = by_name_.find(name);
    if (found == by_name_.end()) return;
    Interests& interests = found->second;
    interests.erase(std::ranges::remove(interests, &subscriber, &Interest::subscriber).begin(),
                    interests.end());
    if (interests.empty()) by_name_.erase(found);
  });
  if (by_name_.size() >= by_name_.capacity() / 8) return;
  by_name_.rehash(0);
  may_have_.reset();
  for (const auto& [name, interests] : by_name_) may_have_.set(CheapHash(name));
}

bool Matcher::Begin(std::span<const std::string_view> names, Takes takes) {
  at_.clear();
  bool anchored = false;
  for (size_t i = 0; !by_name_.empty() && i < names.size(); ++i) {
    if (!may_have_[CheapHash(names[i])]) continue;
    const auto found = by_name_.find(absl::string_view(names[i].data(), names[i].size()));
    if (found == by_name_.end()) continue;
    for (const Interest& interest : found->second) {
      if (!takes(*interest.subscriber)) continue;
      at_.resize(names.size());
      at_[i] = &found->second;
      anchored = anchored || interest.role != Selection::kNone;
      if (anchored) break;
    }
  }
  return anchored;
}

void Matcher::Touch(const GroupTable::Entry& group, Takes takes) {
  const Interests* const* const at = at_.data();
  for (const Side side : kSides) {
    for (const VertexId member : group[side]) {
      if (at[member] == nullptr) [[likely]]
        continue;
      for (const Interest& interest : *at[member]) {
        if (!undirected_ && interest.side != side) continue;
        Selection::Hits& hits = interest.subscriber->sweep.hits;
        if (hits == Selection::Hits{}) {
          if (!takes(*interest.subscriber)) continue;
          touched_.push_back(interest.subscriber);
        }
        ++hits[interest.role];
      }
    }
  }
}

std::vector<Subscriber*> Matcher::Match(const GroupTable& table, uint32_t first, uint32_t end,
                                        std::span<Subscriber* const> others, Takes takes) {
  std::vector<Subscriber*> matched;
  bool whole_is_touched = true;
  for (uint32_t i = first; i < end; ++i) {
    const GroupTable::Entry& group = table.groups[i];
    const auto offer = [&](Subscriber* subscriber) {
      Subscriber::SweepNotes& notes = subscriber->sweep;
      if (!subscriber->selection.Passes(group, notes.hits, notes.names)) return;
      if (notes.matches.empty()) matched.push_back(subscriber);
      notes.matches.push_back(i);
    };
    if (!at_.empty() && (whole_is_touched || !group.piece)) Touch(group, takes);
    if (!group.piece) whole_is_touched = !touched_.empty();
    std::ranges::for_each(others, offer);
    for (Subscriber* subscriber : touched_) {
      if (subscriber->selection.anchored()) offer(subscriber);
      subscriber->sweep.hits = {};
    }
    touched_.clear();
  }
  return matched;
}

}  // namespace biclique::server

// Groups with the names of their members, for subscribers that do not take stored parts as they
// are.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "biclique/v1/biclique.pb.h"
#include "core/graph/labels.h"

namespace biclique::server {

// Its VertexIds are positions in `names`. It owns no text and no members.
struct GroupTable {
  struct Entry {
    Vertices left;
    Vertices right;
    GroupId id;
    v1::Fate fate;
    bool piece = false;  // It lies within the last entry that is no piece.

    Vertices operator[](Side side) const { return side == Side::kLeft ? left : right; }
  };

  std::vector<std::string_view> names;
  std::vector<Entry> groups;
  bool has_ids = true;
};

struct ChangeCounts {
  void Count(v1::Fate fate) {
    ++(fate == v1::FATE_ADDED ? added : fate == v1::FATE_CHANGED ? changed : removed);
  }
  uint64_t total() const { return added + removed + changed; }
  void operator+=(const ChangeCounts& more) {
    added += more.added;
    removed += more.removed;
    changed += more.changed;
  }
  void AddTo(v1::WatchEvent::Commit& commit) const {
    commit.set_added(added);
    commit.set_removed(removed);
    commit.set_changed(changed);
  }

  uint64_t added = 0;
  uint64_t removed = 0;
  uint64_t changed = 0;
};

// Works out ids and keys from names, and hashes only the names that it needs. Not thread-safe.
class GroupIds {
 public:
  GroupIds(const Secret& secret, bool undirected) : labels_(secret), undirected_(undirected) {}

  // The members that follow are positions in `names`.
  void Begin(std::span<const std::string_view> names) {
    names_ = names;
    keys_.assign(names.size(), {});
  }

  GroupId Id(Vertices left, Vertices right) {
    Signature other = Sum(Side::kRight, right);
    if (undirected_) std::swap(other.low, other.high);  // As in the double cover.
    return labels_.IdOf(Sum(Side::kLeft, left) + other);
  }
  GroupId Key(Side side, Vertices members) { return labels_.IdOf(Sum(side, members)); }

 private:
  // In a part, each position is of one side.
  Signature Sum(Side side, Vertices members) {
    Signature sum = {};
    for (const VertexId member : members) {
      Signature& key = keys_[member];
      if (key.low == 0) [[unlikely]]
        key = labels_.KeyOf(undirected_ ? Side::kLeft : side, names_[member]);
      sum += key;
    }
    return sum;
  }

  Labels labels_;
  bool undirected_;
  std::span<const std::string_view> names_;
  std::vector<Signature> keys_;
};

}  // namespace biclique::server

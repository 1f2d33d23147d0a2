// Finds the groups that each subscriber wants, for all of them in one pass.
#pragma once

#include <bitset>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "server/feed/subscriber.h"

namespace biclique::server {

// Files the subscribers under the names in their filters, so that one whose names are in no group
// costs nothing. Not thread-safe.
class Matcher {
 public:
  using Takes = absl::FunctionRef<bool(const Subscriber&)>;

  explicit Matcher(bool undirected) : undirected_(undirected) {}

  void Add(Subscriber& subscriber);
  void Remove(const Subscriber& subscriber);

  // Begins a table with these names. Returns whether an anchored subscriber that `takes` its groups
  // may want one.
  bool Begin(std::span<const std::string_view> names, Takes takes);
  // Fills the `matches` of those that want any of the groups from `first` up to `end`, and returns
  // them. Those that are not anchored must be in `others`.
  std::vector<Subscriber*> Match(const GroupTable& table, uint32_t first, uint32_t end,
                                 std::span<Subscriber* const> others, Takes takes);

 private:
  struct Interest {
    Subscriber* subscriber;
    Side side;
    Selection::Role role;
    friend bool operator==(const Interest&, const Interest&) = default;
  };
  using Interests = absl::InlinedVector<Interest, 1>;

  // Counts the group's names in the `hits` of their subscribers, and lists those in `touched_`.
  void Touch(const GroupTable::Entry& group, Takes takes);

  const bool undirected_;
  absl::flat_hash_map<std::string, Interests> by_name_;
  // A bit for each name, set by a cheap hash, which spares most look-ups. It may have more.
  std::bitset<1 << 16> may_have_;
  std::vector<const Interests*> at_;  // By position in the table. Empty if all would be null.
  std::vector<Subscriber*> touched_;
};

}  // namespace biclique::server

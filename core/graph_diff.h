// The net change between two states of one graph.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "core/frozen_graph.h"

namespace biclique {

enum class GroupFate : uint8_t {
  kAdded,
  kSubsumed,  // Removed, though all its edges still exist.
  kBroken,    // Removed with one of its edges.
  kTooSmall,  // Removed though it is still maximal, since the sizes have risen.
};

// The states may be in either order of time, and have different options. Thread-safe.
class GraphDiff {
 public:
  // Both have the same secret. It passes over the vertices, and over the lists that they do not
  // share.
  static absl::StatusOr<GraphDiff> Between(FrozenGraph from, FrozenGraph to,
                                           const Execution& execution = {});

  // Visits updates that turn the one into the other, with all deletes first. An edge whose time
  // falls is deleted and inserted.
  absl::Status ForEachUpdate(absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit) const;

  // `labels` name the group's members. They are those of `to` for all added groups, which come
  // together, and those of `from` for the others.
  using Visitor = absl::FunctionRef<absl::Status(GroupFate, const Group&, const Labels& labels)>;
  // Visits the groups of `family` that only one of the two states lists for `query`, whose limit is
  // ignored. It keeps no members, and about 20 bytes for each group near the change. More than
  // `max_groups` of those in either state are RESOURCE_EXHAUSTED.
  absl::Status ForEachGroup(Family family, GroupQuery query, uint64_t max_groups,
                            const Execution& execution, Visitor visit) const;

 private:
  struct State {
    FrozenGraph frozen;
    std::vector<Edge> own = {};  // The edges that the other state lacks, in rising order.
  };

  GraphDiff(FrozenGraph from, FrozenGraph to)
      : states_{State{std::move(from)}, State{std::move(to)}} {}

  // The part of each state in which all changed groups lie. Empty if that is not much smaller.
  absl::StatusOr<std::vector<FrozenGraph>> Narrowed(const GroupQuery& query,
                                                    const Execution& execution) const;

  std::array<State, 2> states_;  // `from`, then `to`.
};

}  // namespace biclique

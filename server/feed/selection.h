// Which groups a subscriber wants, and in what shape.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "absl/functional/function_ref.h"
#include "core/queries.h"
#include "server/encoding/group_table.h"

namespace biclique::server {

// A v1::GroupFilter that has been checked against its graph.
class Selection {
 public:
  // What the filter asks of a name: that a group has all such, one of them, or none.
  enum Role : uint8_t { kAll, kAny, kNone };
  // By role, a number of different names.
  using Hits = std::array<uint32_t, 3>;

  explicit Selection(v1::GroupFilter filter);

  bool Wants(v1::GroupFamily family) const;
  // Whether it takes every group of the families that it wants.
  bool takes_all() const { return takes_all_; }
  // Whether it takes only groups with one of its names.
  bool anchored() const { return anchored_; }
  const GroupShape& shape() const { return shape_; }

  void ForEachName(absl::FunctionRef<void(const std::string&, Side, Role)> visit) const;
  // The filter has the names that `all` counts, and the group those that `hits` does.
  bool Passes(const GroupTable::Entry& group, const Hits& hits, const Hits& all) const {
    return group.left.size() >= min_.left() &&
           (group.right.size() >= min_.right() || group.right.empty()) && hits[kAll] == all[kAll] &&
           hits[kNone] == 0 && (hits[kAny] > 0 || !needs_any_);
  }

 private:
  v1::GroupFilter filter_;
  GroupShape shape_;
  MinSizes min_;
  bool needs_any_;
  bool anchored_;
  bool takes_all_;
};

}  // namespace biclique::server

// Which lists of names a group has, in whatever format it is printed.
#pragma once

#include <optional>

#include "client/group_view.h"

namespace biclique::cli {

// Otherwise its size stands for that side.
inline bool IsListed(const client::GroupView& group, Side side) {
  return group.shape.omit != side &&
         (group.fate != client::Fate::kChanged || group.shape.by == side);
}

// The side of a changed group that lists those that have joined, unless that is omitted.
inline std::optional<Side> MovedSide(const client::GroupView& group) {
  if (group.fate != client::Fate::kChanged || !group.shape.by) return std::nullopt;
  const Side other = Opposite(*group.shape.by);
  return group.shape.omit == other ? std::nullopt : std::optional(other);
}

}  // namespace biclique::cli

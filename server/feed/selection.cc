#include "server/feed/selection.h"

#include <algorithm>
#include <utility>

#include "proto/shapes.h"

namespace biclique::server {

Selection::Selection(v1::GroupFilter filter)
    : filter_(std::move(filter)),
      shape_(api::ShapeOf(filter_)),
      min_{std::max(filter_.min_left(), filter_.min_size()),
           std::max(filter_.min_right(), filter_.min_size())},
      needs_any_(filter_.has_any()),
      anchored_(needs_any_ || !filter_.left().empty() || !filter_.right().empty()),
      takes_all_(!anchored_ && filter_.without().left().empty() &&
                 filter_.without().right().empty() && std::max(min_.left(), min_.right()) <= 1) {}

bool Selection::Wants(v1::GroupFamily family) const {
  return filter_.family() == v1::GROUP_FAMILY_UNSPECIFIED || filter_.family() == family;
}

void Selection::ForEachName(absl::FunctionRef<void(const std::string&, Side, Role)> visit) const {
  const auto each = [&](const auto& names, Role role) {
    for (const std::string& name : names.left()) visit(name, Side::kLeft, role);
    for (const std::string& name : names.right()) visit(name, Side::kRight, role);
  };
  each(filter_, kAll);
  each(filter_.any(), kAny);
  each(filter_.without(), kNone);
}

}  // namespace biclique::server

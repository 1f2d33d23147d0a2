// Between a GroupShape and the fields `by` and `omit` of the API.
#pragma once

#include <optional>

#include "biclique/v1/biclique.pb.h"
#include "core/queries.h"

namespace biclique::api {

inline v1::Side ToProto(std::optional<Side> side) {
  return !side ? v1::SIDE_UNSPECIFIED : side == Side::kLeft ? v1::SIDE_LEFT : v1::SIDE_RIGHT;
}

// The bytes of each id or key in a v1::Groups. A key is short because it is most of a small event.
// Two of 100 million have the same with a chance of 4 in a billion.
inline size_t IdBytes(const GroupShape& shape) { return shape.by ? 10 : sizeof(GroupId); }
// Which of its optional columns it has.
inline bool HasTotals(const GroupShape& shape, Side side) {
  return shape.omit == side || shape.by == Opposite(side);
}
inline bool HasDeparted(const GroupShape& shape) {
  return shape.by && shape.omit != Opposite(*shape.by);
}

// Of a v1::GroupFilter or a v1::Groups.
GroupShape ShapeOf(const auto& message) {
  const auto side = [](v1::Side given) -> std::optional<Side> {
    if (given == v1::SIDE_UNSPECIFIED) return std::nullopt;
    return given == v1::SIDE_LEFT ? Side::kLeft : Side::kRight;
  };
  return {side(message.by()), side(message.omit())};
}

}  // namespace biclique::api

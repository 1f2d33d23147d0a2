#include "server/feed/subscriber.h"

#include <algorithm>
#include <utility>

#include "server/base/status.h"

namespace biclique::server {

Selection::Selection(v1::GroupFilter filter, bool undirected)
    : filter_(std::move(filter)),
      undirected_(undirected),
      takes_all_(anchor() == nullptr &&
                 std::max({filter_.min_left(), filter_.min_right(), filter_.min_size()}) <= 1) {}

bool Selection::Wants(v1::GroupFamily family) const {
  return filter_.family() == v1::GROUP_FAMILY_UNSPECIFIED || filter_.family() == family;
}

const std::string* Selection::anchor() const {
  if (!filter_.left().empty()) return &filter_.left(0);
  return filter_.right().empty() ? nullptr : &filter_.right(0);
}

bool Selection::IsLargeEnough(v1::GroupFamily family, const DecodedPart::Entry& group) const {
  if (group.left.size() < std::max(filter_.min_left(), filter_.min_size())) return false;
  return family == v1::GROUP_FAMILY_CLIQUES ||
         group.right.size() >= std::max(filter_.min_right(), filter_.min_size());
}

bool Selection::Matches(v1::GroupFamily family, const DecodedPart& part,
                        const DecodedPart::Entry& group) const {
  if (!Wants(family) || !IsLargeEnough(family, group)) return false;
  const auto contains = [&](Vertices side, std::string_view name) {
    return std::ranges::any_of(side, [&](VertexId vertex) { return part.names()[vertex] == name; });
  };
  const auto contains_all = [&](const auto& names, Vertices side, Vertices other) {
    return std::all_of(names.begin(), names.end(), [&](const std::string& name) {
      return contains(side, name) || (undirected_ && contains(other, name));
    });
  };
  return contains_all(filter_.left(), group.left, group.right) &&
         contains_all(filter_.right(), group.right, group.left);
}

bool Selection::MatchesAnchored(v1::GroupFamily family, const DecodedPart& part,
                                const DecodedPart::Entry& group, Side side) const {
  if (!undirected_ && side != (filter_.left().empty() ? Side::kRight : Side::kLeft)) return false;
  if (filter_.left_size() + filter_.right_size() > 1) return Matches(family, part, group);
  return Wants(family) && IsLargeEnough(family, group);
}

absl::Status Subscriber::TellSuspended(uint64_t revision, const std::string& reason,
                                       bool standalone) {
  if (!follows_listing() || std::exchange(knows_suspension, true)) return absl::OkStatus();
  if (!accepts_suspension) {
    return Error(
        Code::kFailedPrecondition,
        "the graph's listing is suspended at revision {}: {}; --keep N avoids that. This client "
        "cannot follow a suspension, and the groups that it knows are stale; upgrade it (or set "
        "`accepts_suspension`), or watch from a snapshot once the listing has resumed",
        revision, reason);
  }
  events.Suspended(revision, reason, standalone);
  return absl::OkStatus();
}

void Subscriber::End(const absl::Status& status) {
  events.Flush();
  events.sink().Close(status);
}

void Subscriber::ReportUpTo(uint64_t revision) {
  if (std::exchange(reported, revision) < revision) events.Progress(revision);
}

}  // namespace biclique::server

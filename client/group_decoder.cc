#include "client/group_decoder.h"

#include <numeric>
#include <span>

#include "biclique/v1/biclique.pb.h"
#include "core/base/status_macros.h"
#include "proto/shapes.h"

namespace biclique::client {
namespace {

constexpr size_t kIdBytes = sizeof(GroupId);

absl::Status Malformed() {
  return absl::DataLossError("the daemon sent a malformed run of groups");
}

bool IsConsistent(const v1::Groups& groups) {
  const int count = groups.left_sizes_size();
  const auto sum = [](const auto& sizes) {
    return std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
  };
  const auto names = static_cast<uint32_t>(groups.names_size());
  uint32_t strays = 0;
  for (const uint32_t member : groups.members()) strays += member >= names ? 1 : 0;
  const GroupShape shape = api::ShapeOf(groups);
  return groups.left_totals_size() == (api::HasTotals(shape, Side::kLeft) ? count : 0) &&
         groups.right_totals_size() == (api::HasTotals(shape, Side::kRight) ? count : 0) &&
         groups.departed_size() == (api::HasDeparted(shape) ? count : 0) &&
         (groups.right_sizes_size() == count || groups.right_sizes().empty()) &&
         (groups.fates_size() == count || groups.fates().empty()) &&
         groups.ids().size() == api::IdBytes(shape) * static_cast<size_t>(count) &&
         sum(groups.left_sizes()) + sum(groups.right_sizes()) ==
             static_cast<uint64_t>(groups.members_size()) &&
         strays == 0;
}

Fate FateOf(v1::Fate fate) {
  if (fate == v1::FATE_ADDED) return Fate::kAdded;
  if (fate == v1::FATE_TOO_SMALL) return Fate::kTooSmall;
  if (fate == v1::FATE_CHANGED) return Fate::kChanged;
  return fate == v1::FATE_SUBSUMED ? Fate::kSubsumed : Fate::kBroken;
}

Family FamilyOf(v1::GroupFamily family) {
  return family == v1::GROUP_FAMILY_CLIQUES ? Family::kCliques : Family::kBicliques;
}

}  // namespace

absl::Status GroupDecoder::Decode(const v1::Groups& groups, Visitor visit) {
  if (!IsConsistent(groups)) return Malformed();
  names_.assign(groups.names().begin(), groups.names().end());
  const Family family = FamilyOf(groups.family());
  const uint32_t* members = groups.members().data();
  const int count = groups.left_sizes_size();
  const GroupShape shape = api::ShapeOf(groups);
  for (int i = 0; i < count; ++i) {
    const auto visit_whole = [&](const GroupView& whole) {
      if (shape.plain()) return visit(whole);
      GroupView shaped = whole;
      shaped.shape = shape;
      shaped.totals = {groups.left_totals().empty() ? whole.left.size() : groups.left_totals(i),
                       groups.right_totals().empty() ? whole.right.size() : groups.right_totals(i)};
      const uint32_t departed = groups.departed().empty() ? 0 : groups.departed(i);
      NameList& other = shape.by == Side::kLeft ? shaped.right : shaped.left;
      if (departed > other.size()) return Malformed();
      shaped.departed = other.Slice(other.size() - departed, departed);
      other = other.Slice(0, other.size() - departed);
      return visit(shaped);
    };
    const uint32_t left = groups.left_sizes(i);
    const uint32_t right = groups.right_sizes().empty() ? 0 : groups.right_sizes(i);
    const GroupView group = {
        .family = family,
        .fate = groups.fates().empty() ? Fate::kAdded : FateOf(groups.fates(i)),
        .id = {groups.ids().data() + api::IdBytes(shape) * static_cast<size_t>(i),
               api::IdBytes(shape)},
        .left = {names_.data(), {members, left}},
        .right = {names_.data(), {members + left, right}}};
    members += size_t{left} + right;
    if (i + 1 == count && groups.last_continues()) return Append(group);
    BICLIQUE_TRY(open_id_.empty() ? visit_whole(group) : VisitJoined(group, visit_whole));
  }
  return absl::OkStatus();
}

absl::Status GroupDecoder::Decode(const v1::PackedGroups& groups, Visitor visit) {
  if (!open_id_.empty()) return Malformed();
  unpacker_.Begin(groups);
  const std::string_view* names = unpacker_.names().data();
  const Family family = FamilyOf(groups.family());
  std::string_view ids = groups.ids();
  v1::Fate fate{};
  for (Unpacker::Members left, right; unpacker_.Next(fate, left, right);) {
    if (ids.size() < kIdBytes) return Malformed();
    BICLIQUE_TRY(
        visit({family, FateOf(fate), ids.substr(0, kIdBytes), {names, left}, {names, right}}));
    ids.remove_prefix(kIdBytes);
  }
  return unpacker_.ended_well() && ids.empty() ? absl::OkStatus() : Malformed();
}

absl::Status GroupDecoder::Collect(const v1::Groups& groups, std::vector<NamedBiclique>& out) {
  return Decode(groups, [&](const GroupView& group) {
    NamedBiclique& copy = out.emplace_back();
    for (const std::string_view name : group.left) copy.left.emplace_back(name);
    for (const std::string_view name : group.right) copy.right.emplace_back(name);
    std::copy_n(group.id.begin(), copy.id.size(), copy.id.begin());
    return absl::OkStatus();
  });
}

absl::Status GroupDecoder::CheckFinished() const {
  return open_id_.empty() ? absl::OkStatus() : Malformed();
}

absl::Status GroupDecoder::Append(const GroupView& part) {
  if (!open_id_.empty() && open_id_ != part.id) return Malformed();
  open_id_ = part.id;
  for (const std::string_view name : part.left) open_left_.emplace_back(name);
  for (const std::string_view name : part.right) open_right_.emplace_back(name);
  return absl::OkStatus();
}

absl::Status GroupDecoder::VisitJoined(GroupView last_part, Visitor visit) {
  BICLIQUE_TRY(Append(last_part));
  std::vector<std::string_view> names(open_left_.begin(), open_left_.end());
  names.insert(names.end(), open_right_.begin(), open_right_.end());
  std::vector<uint32_t> members(names.size());
  std::iota(members.begin(), members.end(), 0);
  last_part.left = {names.data(), std::span(members).first(open_left_.size())};
  last_part.right = {names.data(), std::span(members).last(open_right_.size())};
  absl::Status status = visit(last_part);
  open_id_.clear();
  open_left_.clear();
  open_right_.clear();
  return status;
}

}  // namespace biclique::client

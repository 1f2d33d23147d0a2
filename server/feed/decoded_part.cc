#include "server/feed/decoded_part.h"

#include <algorithm>
#include <cstring>

#include "server/feed/group_packer.h"

namespace biclique::server {

absl::Status DamagedHistory() {
  return absl::DataLossError("the stored history is damaged; watch from a snapshot");
}

absl::Status DecodedPart::Decode(std::string_view part) {
  names_.clear();
  groups_.clear();
  first_names_.clear();
  bool valid = response_.ParseFromArray(part.data(), static_cast<int>(part.size()));
  if (valid && response_.events_size() == 1 && response_.events(0).has_packed_groups()) {
    return Unpack(response_.events(0).packed_groups()) ? absl::OkStatus() : DamagedHistory();
  }
  const bool in_pieces = response_.events_size() > 1;
  for (const v1::WatchEvent& event : response_.events()) {
    first_names_.push_back(static_cast<VertexId>(names_.size()));
    valid = valid && Index(event.groups()) && (!in_pieces || groups_.size() == first_names_.size());
  }
  if (!valid) return DamagedHistory();
  if (in_pieces) JoinPieces();
  return absl::OkStatus();
}

bool DecodedPart::Index(const v1::Groups& message) {
  const int count = message.fates_size();
  if (message.left_sizes_size() != count || message.right_sizes_size() != count ||
      message.ids().size() != count * sizeof(GroupId)) {
    return false;
  }
  Vertices members(message.members().data(), message.members().size());
  VertexId highest = 0;
  for (const VertexId member : members) highest = std::max(highest, member);
  if (highest >= static_cast<VertexId>(message.names_size())) return false;

  names_.insert(names_.end(), message.names().begin(), message.names().end());
  for (int i = 0; i < count; ++i) {
    const size_t left = message.left_sizes(i);
    const size_t right = message.right_sizes(i);
    if (left + right > members.size()) return false;
    Entry& group = groups_.emplace_back();
    group.left = members.first(left);
    group.right = members.subspan(left, right);
    std::memcpy(group.id.data(), message.ids().data() + i * sizeof(GroupId), sizeof(GroupId));
    group.fate = message.fates(i);
    members = members.subspan(left + right);
  }
  return members.empty();
}

bool DecodedPart::Unpack(const v1::PackedGroups& message) {
  unpacker_.Begin(message);
  names_ = unpacker_.names();
  // It never moves, and takes memory only where it is written.
  unpacked_.reserve(kMostPackedMembers);
  unpacked_.clear();
  const auto keep = [this](Vertices members) {
    unpacked_.insert(unpacked_.end(), members.begin(), members.end());
    return Vertices(unpacked_).last(members.size());
  };
  std::string_view ids = message.ids();
  v1::Fate fate{};
  for (Vertices left, right; unpacker_.Next(fate, left, right);
       ids.remove_prefix(sizeof(GroupId))) {
    if (ids.size() < sizeof(GroupId)) return false;
    if (unpacked_.size() + left.size() + right.size() > kMostPackedMembers) return false;
    Entry& group = groups_.emplace_back(Entry{keep(left), keep(right), {}, fate});
    std::memcpy(group.id.data(), ids.data(), sizeof(GroupId));
  }
  return unpacker_.ended_well() && ids.empty();
}

void DecodedPart::JoinPieces() {
  joined_left_.clear();
  joined_right_.clear();
  for (size_t i = 0; i < groups_.size(); ++i) {
    for (const VertexId member : groups_[i].left) joined_left_.push_back(first_names_[i] + member);
    for (const VertexId member : groups_[i].right) {
      joined_right_.push_back(first_names_[i] + member);
    }
  }
  groups_.resize(1);
  groups_[0].left = joined_left_;
  groups_[0].right = joined_right_;
}

}  // namespace biclique::server

#include "server/encoding/decoded_part.h"

#include <algorithm>
#include <cstring>

#include "server/encoding/group_packer.h"
#include "server/encoding/wire.h"

namespace biclique::server {

absl::Status DamagedHistory() {
  return absl::DataLossError("the stored history is damaged; watch from a snapshot");
}

absl::Status DecodedPart::Open(Part part) {
  part_ = std::move(part);
  table_.names.clear();
  table_.groups.clear();
  table_.has_ids = !part_.lacks_ids();
  first_names_.clear();
  if (part_.packed()) {
    // GroupPacker writes the family, which takes two bytes, and then the names.
    const size_t end =
        2 + wire::FirstFieldSize(part_.stored.substr(std::min<size_t>(2, part_.stored.size())));
    return Begin(part_.stored.substr(0, end)) ? absl::OkStatus() : DamagedHistory();
  }
  bool valid = response_.ParseFromString(*part_.events);
  const bool in_pieces = response_.events_size() > 1;
  for (const v1::WatchEvent& event : response_.events()) {
    first_names_.push_back(static_cast<VertexId>(table_.names.size()));
    valid = valid && Index(event.groups()) &&
            (!in_pieces || table_.groups.size() == first_names_.size());
  }
  if (!valid) return DamagedHistory();
  if (in_pieces) JoinPieces();
  return absl::OkStatus();
}

bool DecodedPart::Begin(std::string_view packed) {
  if (!packed_.ParseFromArray(packed.data(), static_cast<int>(packed.size()))) return false;
  unpacker_.Begin(packed_);
  table_.names = unpacker_.names();
  return !unpacker_.malformed();
}

absl::Status DecodedPart::ReadGroups() {
  if (!part_.packed()) return absl::OkStatus();
  // Any ids follow the stored bytes, and end the events.
  const std::string_view events = *part_.events;
  const size_t names = table_.names.size();
  const bool valid = Begin(events.substr(part_.stored.data() - events.data())) &&
                     table_.names.size() == names && Unpack();
  return valid ? absl::OkStatus() : DamagedHistory();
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

  table_.names.insert(table_.names.end(), message.names().begin(), message.names().end());
  for (int i = 0; i < count; ++i) {
    const size_t left = message.left_sizes(i);
    const size_t right = message.right_sizes(i);
    if (left + right > members.size()) return false;
    GroupTable::Entry& group = table_.groups.emplace_back();
    group.left = members.first(left);
    group.right = members.subspan(left, right);
    std::memcpy(group.id.data(), message.ids().data() + i * sizeof(GroupId), sizeof(GroupId));
    group.fate = message.fates(i);
    members = members.subspan(left + right);
  }
  return members.empty();
}

bool DecodedPart::Unpack() {
  // It never moves, and takes memory only where it is written.
  unpacked_.reserve(kMostPackedMembers);
  unpacked_.clear();
  const auto keep = [this](Vertices members) {
    unpacked_.insert(unpacked_.end(), members.begin(), members.end());
    return Vertices(unpacked_).last(members.size());
  };
  std::string_view ids = packed_.ids();
  GroupTable::Entry whole = {};
  v1::Fate fate{};
  for (Vertices left, right; unpacker_.Next(fate, left, right);) {
    if (unpacker_.at_piece()) {
      table_.groups.push_back(
          {whole.left.last(left.size()), whole.right.last(right.size()), {}, fate, true});
    } else {
      if (unpacked_.size() + left.size() + right.size() > kMostPackedMembers) return false;
      whole = table_.groups.emplace_back(GroupTable::Entry{keep(left), keep(right), {}, fate});
    }
    if (!table_.has_ids) continue;
    if (ids.size() < sizeof(GroupId)) return false;
    std::memcpy(table_.groups.back().id.data(), ids.data(), sizeof(GroupId));
    ids.remove_prefix(sizeof(GroupId));
  }
  return unpacker_.ended_well() && ids.empty();
}

void DecodedPart::JoinPieces() {
  joined_left_.clear();
  joined_right_.clear();
  for (size_t i = 0; i < table_.groups.size(); ++i) {
    for (const VertexId member : table_.groups[i].left)
      joined_left_.push_back(first_names_[i] + member);
    for (const VertexId member : table_.groups[i].right) {
      joined_right_.push_back(first_names_[i] + member);
    }
  }
  table_.groups.resize(1);
  table_.groups[0].left = joined_left_;
  table_.groups[0].right = joined_right_;
}

}  // namespace biclique::server

#include "server/encoding/group_packer.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <utility>

#include "core/base/scratch.h"
#include "proto/packed_groups.h"
#include "server/encoding/decoded_part.h"
#include "server/encoding/wire.h"

namespace biclique::server {
namespace {

constexpr size_t kPartBytes = size_t{1} << 20;
constexpr size_t kMostNames = UINT16_MAX;
constexpr size_t kLongestVarint = 5;

// `write(events)` appends the `size` bytes of the fields that are stored.
template <typename Write>
Part WrapPacked(uint64_t revision, size_t size, Write write, std::string_view ids) {
  const size_t packed = size + wire::BytesSize(ids.size());
  auto events = std::make_shared<std::string>();
  wire::BeginEvent(revision, v1::WatchEvent::kPackedGroupsFieldNumber, packed, *events);
  const size_t start = events->size();
  write(*events);
  wire::AppendBytes(v1::PackedGroups::kIdsFieldNumber, ids, *events);
  const std::string_view stored = std::string_view(*events).substr(start, size);
  return {std::move(events), stored};
}

}  // namespace

char* GroupPacker::Buffer::Room(size_t more) { return AtLeast(bytes, size + more) + size; }

void GroupPacker::Begin(Run run) {
  run_ = std::move(run);
  AtLeast(codes_, run_.labels->size());
  unpacked_.Begin({.envelope = GroupEncoder::Envelope::kWatch,
                   .revision = run_.revision,
                   .family = run_.family,
                   .vertices = run_.labels->size(),
                   .name = [this](VertexId vertex) { return run_.labels->Name(vertex); },
                   .output =
                       [this](std::string events) {
                         run_.output(
                             Part::Of(std::make_shared<const std::string>(std::move(events))));
                       }});
}

bool GroupPacker::AddWhole(const Group& group, v1::Fate fate) {
  if (group.size() <= kMostNames) {
    if (bytes() < kPartBytes && TryAddWhole(group, fate)) return true;
    EndPacked();
    if (TryAddWhole(group, fate)) return true;
  }
  unpacked_.Add(group.left(), group.right(), run_.labels->Id(group), fate);
  return false;
}

bool GroupPacker::TryAddWhole(const Group& group, v1::Fate fate) {
  if (named_count_ + group.size() > kMostNames) return false;
  if (unpacked_members_ + group.size() > kMostPackedMembers) return false;
  const size_t named = named_count_;
  const size_t name_bytes = names_.size;
  const size_t member_bytes = members_.size;
  std::array<uint32_t, 5> steps = {static_cast<uint32_t>(fate)};
  uint32_t* step = &steps[1];
  // A search reports its results depth first, so that neighbours often begin alike.
  for (const Side side : kSides) {
    const Vertices members = group[side];
    const size_t kept = std::ranges::mismatch(members, last_[side]).in1 - members.begin();
    AppendMembers(members.subspan(kept));
    *step++ = static_cast<uint32_t>(kept);
    *step++ = static_cast<uint32_t>(members.size() - kept);
  }
  if (named_count_ > named && !AppendNames(named)) {
    ForgetNamesFrom(named);
    names_.size = name_bytes;
    members_.size = member_bytes;
    return false;
  }
  last_ = group;
  CloseGroup(group, steps);
  return true;
}

bool GroupPacker::AddPiece(const Group& piece, v1::Fate fate) {
  if (unpacked_members_ + piece.size() > kMostPackedMembers) return false;
  CloseGroup(piece, {{fate + kPackedPiece, last_.left_size - piece.left_size,
                      last_.right_size - piece.right_size}});
  return true;
}

// Has no branch, since a new name is neither rare nor the rule.
void GroupPacker::AppendMembers(Vertices vertices) {
  char* out = members_.Room(2 * vertices.size());
  VertexId* const named = AtLeast(named_, named_count_ + vertices.size());
  uint16_t* const codes = codes_.data();
  auto count = static_cast<uint32_t>(named_count_);
  for (const VertexId vertex : vertices) {
    const uint32_t known = codes[vertex];
    const uint32_t fresh = known == 0 ? 1 : 0;
    named[count] = vertex;
    count += fresh;
    const auto code = static_cast<uint16_t>(known | (count & -fresh));
    codes[vertex] = code;
    const auto position = static_cast<uint16_t>(code - 1);
    std::memcpy(out, &position, sizeof(position));
    out += sizeof(position);
  }
  named_count_ = count;
  members_.CloseAt(out);
}

bool GroupPacker::AppendNames(size_t first) {
  // Fetching them all first lets their cache misses overlap.
  const std::span names(AtLeast(fetched_, named_count_ - first), named_count_ - first);
  size_t size = 0;
  for (std::string_view& name : names) {
    name = run_.labels->Name(named_[first++]);
    size += name.size();
  }
  if (names_.size + size > kPartBytes) return false;
  char* out = names_.Room(size + (kLongestVarint * names.size()));
  for (const std::string_view name : names) {
    out = WriteVarint(name.size(), out);
    std::memcpy(out, name.data(), name.size());
    out += name.size();
  }
  names_.CloseAt(out);
  return true;
}

inline void GroupPacker::CloseGroup(const Group& group, std::span<const uint32_t> steps) {
  char* out = steps_.Room(kLongestVarint * steps.size());
  for (const uint32_t step : steps) out = WriteVarint(step, out);
  steps_.CloseAt(out);
  unpacked_members_ += group.size();
  if (!run_.with_ids) return;
  const GroupId id = run_.labels->Id(group);
  std::memcpy(ids_.Room(id.size()), id.data(), id.size());
  ids_.size += id.size();
}

void GroupPacker::ForgetNamesFrom(size_t position) {
  for (size_t i = position; i < named_count_; ++i) codes_[named_[i]] = 0;
  named_count_ = position;
}

void GroupPacker::End() {
  EndPacked();
  unpacked_.End();
}

void GroupPacker::EndPacked() {
  if (steps_.size == 0) return;
  using v1::PackedGroups;
  const std::pair<int, std::string_view> columns[] = {
      {PackedGroups::kNamesFieldNumber, names_.view()},
      {PackedGroups::kMembersFieldNumber, members_.view()},
      {PackedGroups::kStepsFieldNumber, steps_.view()}};
  size_t size = wire::NumberSize(run_.family);
  for (const auto& [field, column] : columns) size += wire::BytesSize(column.size());
  const auto write = [&](std::string& events) {
    wire::AppendNumber(PackedGroups::kFamilyFieldNumber, run_.family, events);
    for (const auto& [field, column] : columns) wire::AppendBytes(field, column, events);
  };
  if (run_.with_ids) {
    run_.output(WrapPacked(run_.revision, size, write, ids_.view()));
  } else {
    auto stored = std::make_shared<std::string>();
    stored->reserve(size);
    write(*stored);
    run_.output(Part::Of(std::move(stored)));
  }
  ForgetNamesFrom(0);
  last_ = {};
  unpacked_members_ = names_.size = members_.size = steps_.size = ids_.size = 0;
}

absl::StatusOr<Part> RestoreIds(std::string_view stored, uint64_t revision, GroupIds& maker) {
  v1::PackedGroups packed;
  if (!packed.ParseFromArray(stored.data(), static_cast<int>(stored.size()))) {
    return DamagedHistory();
  }
  Unpacker unpacker;
  unpacker.Begin(packed);
  maker.Begin(unpacker.names());
  std::string ids;
  v1::Fate fate{};
  for (Vertices left, right; unpacker.Next(fate, left, right);) {
    const GroupId id = maker.Id(left, right);
    ids.append(reinterpret_cast<const char*>(id.data()), id.size());
  }
  if (!unpacker.ended_well()) return DamagedHistory();
  return WrapPacked(revision, stored.size(), [&](std::string& events) { events += stored; }, ids);
}

}  // namespace biclique::server

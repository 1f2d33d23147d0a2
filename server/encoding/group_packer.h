// Writes the groups of a change into the wire form of v1::PackedGroups.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "core/graph/labels.h"
#include "server/encoding/group_encoder.h"
#include "server/encoding/group_table.h"
#include "server/storage/revision.h"

namespace biclique::server {

// The members of all groups in one packed part, which bounds the work of unpacking it.
inline constexpr size_t kMostPackedMembers = size_t{4} << 20;

// Cuts a run of groups into parts of about 1 MiB, and of little over 2 MiB at most. Reuse a packer
// to reuse its memory. Not thread-safe.
class GroupPacker {
 public:
  struct Run {
    uint64_t revision;
    v1::GroupFamily family;
    const Labels* labels;
    std::function<void(Part)> output;
    bool with_ids = true;
  };

  void Begin(Run run);
  // False if the group is too large to pack, and so goes into a part of v1::Groups. Otherwise its
  // members must live until the next whole group is packed, or End.
  bool AddWhole(const Group& group, v1::Fate fate);
  // Each side of `piece` is the end of that side of the last whole group. False if the part is
  // full.
  bool AddPiece(const Group& piece, v1::Fate fate);
  // Outputs the groups that are still held back.
  void End();

 private:
  // Bytes that are appended without a check, after one call of Room.
  struct Buffer {
    char* Room(size_t more);
    void CloseAt(const char* end) { size = end - bytes.data(); }
    std::string_view view() const { return {bytes.data(), size}; }

    std::vector<char> bytes;
    size_t size = 0;
  };

  void EndPacked();
  bool TryAddWhole(const Group& group, v1::Fate fate);
  void AppendMembers(Vertices vertices);
  bool AppendNames(size_t first);
  void CloseGroup(const Group& group, std::span<const uint32_t> steps);
  void ForgetNamesFrom(size_t position);
  size_t bytes() const { return names_.size + members_.size + steps_.size + ids_.size; }

  Run run_{};
  GroupEncoder unpacked_;
  std::vector<uint16_t> codes_;  // By VertexId: zero, or its position plus one.

  // The part being built.
  std::vector<VertexId> named_;
  size_t named_count_ = 0;
  std::vector<std::string_view> fetched_;
  Group last_ = {};
  size_t unpacked_members_ = 0;
  Buffer names_;
  Buffer members_;
  Buffer steps_;
  Buffer ids_;
};

// The part of which `stored` is all but the ids.
absl::StatusOr<Part> RestoreIds(std::string_view stored, uint64_t revision, GroupIds& maker);

}  // namespace biclique::server

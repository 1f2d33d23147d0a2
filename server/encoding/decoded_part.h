// Reads the groups of a part.
#pragma once

#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "proto/packed_groups.h"
#include "server/encoding/group_table.h"
#include "server/storage/revision.h"

namespace biclique::server {

absl::Status DamagedHistory();

// Both calls return DATA_LOSS for what GroupPacker and GroupEncoder do not write for a watch. Reuse
// it to reuse its memory. Not thread-safe.
class DecodedPart {
 public:
  // Reads the names, which is the small part of the work.
  absl::Status Open(Part part);
  // Reads the groups of the part that is open, once.
  absl::Status ReadGroups();

  const GroupTable& table() const { return table_; }

 private:
  bool Begin(std::string_view packed);
  bool Index(const v1::Groups& message);
  void JoinPieces();
  bool Unpack();

  v1::WatchResponse response_;
  v1::PackedGroups packed_;
  Part part_;
  GroupTable table_;
  Unpacker unpacker_;
  std::vector<VertexId> unpacked_;
  std::vector<VertexId> joined_left_;
  std::vector<VertexId> joined_right_;
  std::vector<VertexId> first_names_;  // By group, while a part has several events.
};

}  // namespace biclique::server

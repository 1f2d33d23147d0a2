// Reads the groups of a part, for subscribers that want only some, or want them unpacked.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "biclique/v1/biclique.pb.h"
#include "core/types.h"
#include "proto/packed_groups.h"

namespace biclique::server {

absl::Status DamagedHistory();

// Its VertexIds are positions in names(). Reuse it to reuse its memory. Not thread-safe.
class DecodedPart {
 public:
  struct Entry {
    Vertices left;
    Vertices right;
    GroupId id;
    v1::Fate fate;
  };

  // DATA_LOSS if `part` is not what GroupPacker or GroupEncoder writes for a watch.
  absl::Status Decode(std::string_view part);

  const std::vector<std::string_view>& names() const { return names_; }
  const std::vector<Entry>& groups() const { return groups_; }

 private:
  bool Index(const v1::Groups& message);
  void JoinPieces();
  bool Unpack(const v1::PackedGroups& message);

  v1::WatchResponse response_;
  std::vector<std::string_view> names_;
  std::vector<Entry> groups_;
  Unpacker unpacker_;
  std::vector<VertexId> unpacked_;
  std::vector<VertexId> joined_left_;
  std::vector<VertexId> joined_right_;
  std::vector<VertexId> first_names_;  // By entry of groups_, while a part has several events.
};

}  // namespace biclique::server

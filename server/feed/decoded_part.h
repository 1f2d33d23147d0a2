// Reads the groups of a stored part, for subscribers that want only some.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "biclique/v1/biclique.pb.h"
#include "core/types.h"

namespace biclique::server {

// Its VertexIds are positions in names(). Reuse it to reuse its memory. Not thread-safe.
class DecodedPart {
 public:
  struct Entry {
    Vertices left;
    Vertices right;
    GroupId id;
    v1::Fate fate;
  };

  // DATA_LOSS if `part` is not what GroupEncoder writes for a watch.
  absl::Status Decode(std::string_view part);

  const std::vector<std::string_view>& names() const { return names_; }
  const std::vector<Entry>& groups() const { return groups_; }

 private:
  bool Index(const v1::Groups& message);
  void JoinPieces();

  v1::WatchResponse response_;
  std::vector<std::string_view> names_;
  std::vector<Entry> groups_;
  std::vector<VertexId> joined_left_;
  std::vector<VertexId> joined_right_;
  std::vector<VertexId> first_names_;  // By entry of groups_, while a part has several events.
};

}  // namespace biclique::server

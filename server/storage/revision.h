// One revision of a graph, on its way to the disk and to subscribers.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/storage/records.pb.h"

namespace biclique::server {

// The values of a graph's positions, by name.
using Positions = std::map<std::string, std::string>;

using SharedBytes = std::shared_ptr<const std::string>;

// Some whole groups of a revision, or its maximum.
struct Part {
  static Part Of(SharedBytes events) {
    const std::string_view all = *events;
    return {std::move(events), all};
  }
  // A v1::PackedGroups begins with a number, and a v1::WatchResponse with a message.
  static bool IsPacked(std::string_view stored) { return stored.starts_with('\x08'); }
  bool packed() const { return IsPacked(stored); }

  SharedBytes events;  // A serialized v1::WatchResponse.
  // All of `events`, or the v1::PackedGroups in it without the ids, which follow from the names.
  std::string_view stored;
};

struct Revision {
  uint64_t number = 0;
  storage::RevisionRecord record;
  std::vector<Part> parts;
  storage::EdgeLogRecord log;
  std::optional<storage::RequestRecord> request;
  std::vector<v1::PositionUpdate> positions;
  std::optional<storage::TopicPlace> place;
  // Revisions whose request records are deleted with this one's write.
  std::vector<uint64_t> forgotten_requests;
};

inline uint32_t GroupPartCount(const storage::RevisionRecord& record) {
  uint32_t parts = 0;
  for (const auto& family : record.families()) parts += family.parts();
  return parts;
}

inline uint32_t PartCount(const storage::RevisionRecord& record) {
  return GroupPartCount(record) + (record.maximum() ? 1 : 0);
}

}  // namespace biclique::server

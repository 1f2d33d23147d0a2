// One revision of a graph, on its way to the disk and to subscribers.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/storage/records.pb.h"

namespace biclique::server {

using SharedBytes = std::shared_ptr<const std::string>;

struct Revision {
  uint64_t number = 0;
  storage::RevisionRecord record;
  // Each is a serialized v1::WatchResponse that holds whole groups.
  std::vector<SharedBytes> parts;
  storage::LogRecord log;
  std::optional<storage::RequestRecord> request;
  // Revisions whose request records are deleted with this one's write.
  std::vector<uint64_t> forgotten_requests;
};

inline uint32_t PartCount(const storage::RevisionRecord& record) {
  uint32_t parts = record.maximum() ? 1 : 0;
  for (const auto& family : record.families()) parts += family.parts();
  return parts;
}

}  // namespace biclique::server

// The revisions of a graph and the notices between them, on their way to the disk and to
// subscribers.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/storage/checkpoint.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// The values of a graph's positions, by name.
using Positions = std::map<std::string, std::string>;

using SharedBytes = std::shared_ptr<const std::string>;

// Some whole groups of a revision, or its summary.
struct Part {
  static Part Of(SharedBytes events) {
    const std::string_view all = *events;
    return {std::move(events), all};
  }
  // A v1::PackedGroups begins with a number, and a v1::WatchResponse with a message.
  static bool IsPacked(std::string_view stored) { return stored.starts_with('\x08'); }
  bool packed() const { return IsPacked(stored); }
  // Nobody was watching when it was made, so `events` has only the stored bytes.
  bool lacks_ids() const { return packed() && events->size() == stored.size(); }

  SharedBytes events;  // A serialized v1::WatchResponse.
  // All of `events`, or the v1::PackedGroups in it without the ids, which follow from the names.
  std::string_view stored;
};

// What subscribers are told about one revision, or about several that were listed together.
struct ListingStep {
  // The revision that it leads from.
  uint64_t from() const { return number - record.skipped() - 1; }
  void Add(Part part) {
    record.set_bytes(record.bytes() + part.stored.size());
    parts.push_back(std::move(part));
  }

  uint64_t number = 0;  // That of its last revision.
  storage::StepRecord record = {};
  std::vector<Part> parts = {};
  size_t stored_parts = 0;  // So many are on the disk already.
};

// What one write stores.
struct Revision {
  uint64_t number = 0;
  storage::EdgeLogRecord log;
  storage::UndoRecord undo;
  std::optional<StagedCheckpoint> checkpoint;  // Holds the edges of a load.
  std::optional<storage::RequestRecord> request;
  std::vector<v1::PositionUpdate> positions;
  std::optional<storage::TopicPlace> place;
  // Revisions whose request records are deleted with this one's write.
  std::vector<uint64_t> forgotten_requests;
};

// What an index announces between two revisions. Only that index can read it.
struct Notice {
  static Notice Of(v1::Index index, uint64_t after, const google::protobuf::Message& message) {
    return {index, after, std::make_shared<const std::string>(message.SerializeAsString())};
  }

  v1::Index index;
  uint64_t after;         // It comes after this revision, and leaves the history with the next.
  SharedBytes bytes;      // Null if it only carries `state`.
  uint64_t sequence = 0;  // The store numbers each index's notices from 1.
  // Stored with it, to outlast the history. An empty value deletes its key, and the last counts.
  std::vector<std::pair<std::string, std::string>> state = {};
};

using LastNotices = google::protobuf::Map<int32_t, storage::NoticePlace>;

// All zero if there has been none.
inline const storage::NoticePlace& LastNotice(const LastNotices& all, v1::Index index) {
  const auto found = all.find(index);
  return found == all.end() ? storage::NoticePlace::default_instance() : found->second;
}

// The revision of the latest step.
inline uint64_t ListedRevision(const storage::GraphRecord& graph) {
  return graph.info().revision() - graph.listing_lag();
}

// The same of an Engine or an EngineView.
uint64_t ListedRevision(const auto& engine) {
  return engine.revision() - engine.sizes().listing_lag;
}

inline uint32_t GroupPartCount(const storage::StepRecord& record) {
  uint32_t parts = 0;
  for (const auto& family : record.families()) parts += family.parts();
  return parts;
}

inline uint32_t PartCount(const storage::StepRecord& record) {
  return GroupPartCount(record) + (record.summary() ? 1 : 0);
}

}  // namespace biclique::server

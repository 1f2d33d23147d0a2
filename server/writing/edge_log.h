// Between a batch's change and its record in the edge log.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/engine.h"
#include "server/storage/packed_updates.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

inline void RecordEdges(const Change& change, const Engine& engine, storage::EdgeLogRecord& log) {
  std::string& packed = *log.mutable_updates();
  const Labels& labels = engine.labels();
  const bool undirected = engine.options().kind == Kind::kGeneral;
  const auto pack = [&](Edge edge, Operation operation, Time time) {
    EdgeUpdate update = {labels.Name(edge.left), labels.Name(edge.right), operation, time};
    if (undirected && update.right < update.left) std::swap(update.left, update.right);
    PackUpdate(update, packed);
  };
  // Fetching the names first lets their cache misses overlap.
  for (const Edge edge : change.inserted) {
    labels.PrefetchName(edge.left);
    labels.PrefetchName(edge.right);
  }
  for (const Edge edge : change.deleted) pack(edge, Operation::kDelete, kNoTime);
  if (!engine.options().has_times()) {
    for (const Edge edge : change.inserted) pack(edge, Operation::kInsert, kNoTime);
  } else {
    for (const auto [edge, time] : change.timed) pack(edge, Operation::kInsert, time);
    log.set_clock(engine.sizes().clock);
    for (const Time time : change.earlier_times) log.add_existed(time != kNoTime);
  }
}

// Sets `updates` to those that do or undo the revision in a graph without times. They refer to the
// names in `log`, which is of format 4 or later.
enum class Direction : uint8_t { kForward, kBack };
inline absl::Status EdgeChangesOf(const storage::EdgeLogRecord& log, Direction direction,
                                  std::vector<EdgeUpdate>& updates) {
  updates.clear();
  if (!UnpackUpdates(log.updates(), updates) ||
      (log.has_clock() && static_cast<size_t>(log.existed_size()) != updates.size())) {
    return absl::DataLossError("the edge log is damaged");
  }
  for (int i = 0; direction == Direction::kBack && i < std::ssize(updates); ++i) {
    const bool existed =
        log.has_clock() ? log.existed(i) : updates[i].operation == Operation::kDelete;
    updates[i].operation = existed ? Operation::kInsert : Operation::kDelete;
  }
  return absl::OkStatus();
}

// A batch that has the recorded effect. It refers to the names in `log`.
inline absl::StatusOr<std::vector<EdgeUpdate>> UpdatesOf(const storage::EdgeLogRecord& log) {
  std::vector<EdgeUpdate> recorded;
  if (!UnpackUpdates(log.updates(), recorded))
    return absl::DataLossError("the edge log is damaged");
  for (const storage::Edge& edge : log.inserted()) {
    recorded.push_back(
        {edge.left(), edge.right(), Operation::kInsert, edge.has_time() ? edge.time() : kNoTime});
  }
  for (const storage::Edge& edge : log.deleted()) {
    recorded.push_back({edge.left(), edge.right(), Operation::kDelete});
  }
  if (!log.has_clock()) return recorded;

  std::vector<EdgeUpdate> updates;
  for (const EdgeUpdate& update : recorded) {
    // The delete lets the recorded time replace a higher one.
    if (update.time != kNoTime) updates.push_back({update.left, update.right, Operation::kDelete});
    updates.push_back(update);
  }
  updates.push_back(ClockUpdate(log.clock()));
  return updates;
}

}  // namespace biclique::server

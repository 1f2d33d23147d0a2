// Between a batch's change and its record in the edge log.
#pragma once

#include <vector>

#include "core/engine.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

inline void RecordEdges(const Change& change, const Engine& engine, storage::EdgeLogRecord& log) {
  const auto copy = [&labels = engine.labels()](Edge edge, storage::Edge* record) {
    record->mutable_left()->assign(labels.Name(edge.left));
    record->mutable_right()->assign(labels.Name(edge.right));
    return record;
  };
  for (const Edge edge : change.deleted) copy(edge, log.add_deleted());
  if (!engine.options().has_times()) {
    for (const Edge edge : change.inserted) copy(edge, log.add_inserted());
  } else {
    for (const auto [edge, time] : change.timed) copy(edge, log.add_inserted())->set_time(time);
    log.set_clock(engine.sizes().clock);
  }
}

// A batch that has the recorded effect. It refers to the names in `log`.
inline std::vector<EdgeUpdate> UpdatesOf(const storage::EdgeLogRecord& log) {
  std::vector<EdgeUpdate> updates;
  updates.reserve(log.inserted_size() + log.deleted_size());
  for (const storage::Edge& edge : log.inserted()) {
    // The delete lets the recorded time replace a higher one.
    if (edge.has_time()) updates.push_back({edge.left(), edge.right(), Operation::kDelete});
    updates.push_back(
        {edge.left(), edge.right(), Operation::kInsert, edge.has_time() ? edge.time() : kNoTime});
  }
  for (const storage::Edge& edge : log.deleted()) {
    updates.push_back({edge.left(), edge.right(), Operation::kDelete});
  }
  if (log.has_clock()) updates.push_back(ClockUpdate(log.clock()));
  return updates;
}

}  // namespace biclique::server

#include "server/storage/upgrade.h"

#include "server/base/status.h"
#include "server/storage/graph_store.h"

namespace biclique::server {
namespace {

// Format 2 has keys of their own for ring events, and notes a resumed listing in the next revision.
absl::Status WriteNotices(Database& database, storage::GraphRecord& graph,
                          Database::WriteSet& writes) {
  const GraphStore store(database, graph);
  const GraphKeys keys = {graph.key()};
  const auto scan = [&](Table table, auto convert) {
    const KeyRange range = keys.All(table);
    return database.Scan(Column::kRecords, range,
                         [&](std::string_view key, std::string_view value) {
                           convert(key.substr(range.begin.size()), value);
                           return writes.StageIfLarge();
                         });
  };

  constexpr uint8_t kRings = v1::INDEX_RINGS;
  BICLIQUE_TRY(scan(Table::kRingEventsOfFormatTwo, [&](std::string_view place, auto event) {
    writes.Put(Column::kRecords, keys.Key(Table::kNotices, kRings).append(place), event);
  }));
  const std::string ring_state = keys.Key(Table::kIndexState, kRings);
  BICLIQUE_TRY(scan(Table::kOpenRingsOfFormatTwo, [&](std::string_view id, auto event) {
    writes.Put(Column::kRecords, ring_state + std::to_string(ReadBigEndian(id)), event);
  }));
  if (graph.last_ring_sequence() > 0) {
    writes.Put(Column::kRecords, ring_state + "last-id", std::to_string(graph.last_ring_id()));
    storage::NoticePlace& last = (*graph.mutable_last_notices())[kRings];
    last.set_after(graph.info().revision());
    last.set_sequence(graph.last_ring_sequence());
  }

  const auto resumed = [&](uint64_t after, const v1::WatchEvent::Reset& reset) {
    store.notices().Put(Notice::Of(v1::INDEX_BICLIQUES, after, reset), graph, writes);
  };
  BICLIQUE_TRY(scan(Table::kHistory, [&](std::string_view revision, std::string_view bytes) {
    storage::StepRecord record;
    if (record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) &&
        record.has_resumed()) {
      resumed(ReadBigEndian(revision) - 1, record.resumed());
    }
  }));
  if (graph.resumed()) {
    v1::WatchEvent::Reset reset;
    reset.set_cause(graph.info().options().has_keep() ? v1::RESET_CAUSE_SIZES
                                                      : v1::RESET_CAUSE_RESUME);
    *reset.mutable_options() = graph.info().options();
    if (graph.info().has_effective()) *reset.mutable_effective() = graph.info().effective();
    reset.set_standalone(true);
    resumed(graph.info().revision(), reset);
  }
  for (const Table table : {Table::kRingEventsOfFormatTwo, Table::kOpenRingsOfFormatTwo}) {
    writes.Delete(Column::kRecords, keys.All(table));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status UpgradeGraph(Database& database, storage::GraphRecord& graph) {
  if (graph.format() == kFormatVersion) return absl::OkStatus();
  Database::WriteSet writes(database);
  if (graph.format() < 3) BICLIQUE_TRY(WriteNotices(database, graph, writes));
  graph.set_format(kFormatVersion);
  return GraphStore(database, graph).CommitRecord(graph, writes);
}

}  // namespace biclique::server

#include "server/storage/data_folder.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "absl/strings/escaping.h"
#include "core/graph/labels.h"
#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/storage/backup.h"
#include "server/storage/files.h"
#include "server/storage/graph_store.h"
#include "server/storage/replica_record.h"
#include "server/storage/stored_edges.h"

namespace biclique::server {
namespace {

// Each marks work that a crash must not leave half done.
std::string RestoreMarkIn(const std::string& folder) { return folder + "/db/RESTORING"; }
std::string LossMarkIn(const std::string& folder) { return folder + "/db/ACCEPTING-LOSS"; }

bool HasFile(const std::string& folder, const char* extension) {
  std::error_code ignored;
  return std::ranges::any_of(
      fs::directory_iterator(folder + "/db", ignored),
      [&](const auto& file) { return file.path().extension() == extension; });
}

// A first start that was cut short may have left other files, but no data.
bool IsUsed(const std::string& folder) {
  return Exists(AckFile::PathIn(folder)) || HasFile(folder, ".sst") || HasFile(folder, ".log");
}

std::string DescribeLoss(const Database& database, const AckFile::Contents& acknowledged) {
  const auto stored = GraphStore::List(database);
  if (!stored.ok()) return "";
  std::string text;
  for (const AckFile::GraphNote& graph : acknowledged.graphs) {
    const auto found = std::ranges::find(*stored, graph.key, &storage::GraphRecord::key);
    if (found == stored->end()) {
      text += fmt::format("; the graph {}, at revision {}, is missing", Quote(graph.name),
                          graph.revision);
    } else if (found->info().revision() < graph.revision) {
      text += fmt::format("; the graph {} lacks revisions {} to {}", Quote(graph.name),
                          found->info().revision() + 1, graph.revision);
    }
  }
  return text;
}

absl::Status CheckAcknowledged(const std::string& folder) {
  if (Exists(LossMarkIn(folder))) return absl::DataLossError("--accept-loss has not finished");
  if (!Exists(folder + "/db/CURRENT")) return absl::DataLossError("the file CURRENT is missing");
  const absl::StatusOr<AckFile::Contents> acknowledged = AckFile::Read(folder);
  if (!acknowledged.ok() && !absl::IsNotFound(acknowledged.status())) return acknowledged.status();
  BICLIQUE_ASSIGN(const auto database, Database::Inspect(folder));
  if (!acknowledged.ok()) {
    if (database->format() > 1) return absl::DataLossError("the file ACKNOWLEDGED is missing");
    if (!HasFile(folder, ".log")) return absl::DataLossError("the write-ahead log is missing");
    return absl::OkStatus();
  }
  BICLIQUE_ASSIGN(const WriteCounters found, database->ReadCounters());
  uint64_t lost = 0;
  for (size_t counter = 0; counter < found.size(); ++counter) {
    lost += std::max(acknowledged->counters[counter], found[counter]) - found[counter];
  }
  if (lost == 0) return GraphStore::CheckCheckpoints(*database, /*whole=*/false);
  return Error(Code::kDataLoss, "it has lost {} of the writes that were acknowledged{}", lost,
               DescribeLoss(*database, *acknowledged));
}

absl::Status CheckWhole(const std::string& folder) {
  BICLIQUE_TRY(CheckAcknowledged(folder));
  BICLIQUE_ASSIGN(const auto database, Database::Inspect(folder));
  BICLIQUE_TRY(database->CheckTables());
  for (const Column column : kColumns) BICLIQUE_TRY(database->CheckReadable(column));
  return GraphStore::CheckAll(*database).status();
}

void StartNewHistory(storage::GraphRecord& record) {
  record.mutable_info()->set_history_id(NewHistoryId());
  record.clear_place();
  record.clear_remembered_ids();
}

absl::Status StartNewHistories(Database& database, const char* cause) {
  BICLIQUE_ASSIGN(std::vector<storage::GraphRecord> records, GraphStore::List(database));
  for (storage::GraphRecord& record : records) {
    StartNewHistory(record);
    BICLIQUE_TRY(GraphStore(database, record).WriteRecord(record));
  }
  spdlog::info("{}, so its {} graphs have new history ids", cause, records.size());
  return absl::OkStatus();
}

// The revisions after a backup were lost. A replica gets the same ones back from its topic, while a
// single daemon will use their numbers again.
absl::Status AdoptBackup(Database& database) {
  BICLIQUE_ASSIGN(std::optional<storage::ReplicaRecord> replica, ReadReplica(database));
  if (!replica) return StartNewHistories(database, "the data comes from a backup");
  replica->set_id(NewHistoryId());
  return WriteReplica(database, replica);
}

// Deletes the history and the snapshot, and makes `graph` fit the edges that are left.
absl::Status KeepOnlyEdges(Database& database, storage::GraphRecord& graph) {
  BICLIQUE_ASSIGN(const GraphOptions own, Resolved(graph.info().options()));
  // An engine drops the edges that have expired.
  BICLIQUE_ASSIGN(const std::unique_ptr<Engine> engine, Engine::Create(WithoutIndexes(own), {}));
  BICLIQUE_TRY(LoadStoredEdges(database, graph, Gaps::kSkip, *engine, {}, {}));
  GraphStore store(database, graph);
  BICLIQUE_ASSIGN(const StagedCheckpoint checkpoint,
                  store.StageCheckpoint({graph.info().revision(), graph.info().revision()},
                                        engine->SaveEdges(), nullptr));
  Database::WriteSet writes(database);
  for (const Table table : {Table::kHistory, Table::kNotices, Table::kEventsByRing,
                            Table::kRingEventsOfFormatTwo, Table::kSnapshot}) {
    writes.Delete(Column::kRecords, GraphKeys{graph.key()}.All(table));
  }
  graph.mutable_info()->set_edges(engine->sizes().edges);
  graph.set_oldest_cursor(graph.info().revision());
  graph.set_history_bytes(0);
  if (graph.listing_lag() > 0) {
    // Nothing says that the groups of these edges fit.
    graph.clear_listing_lag();
    graph.clear_bicliques();
    graph.clear_cliques();
    graph.mutable_info()->set_suspended(true);
    graph.mutable_info()->set_suspension_reason("it was behind when the data was damaged");
  }
  return store.ReplaceEdges(checkpoint, graph, writes);
}

absl::Status EdgesLost(const std::string& folder, const absl::Status& cause) {
  return Error(Code::kDataLoss,
               "the edges in {} cannot be read ({}); restore the folder from a backup", folder,
               MessageOf(cause));
}

absl::Status Salvage(const std::string& folder) {
  const bool was_marked = Exists(LossMarkIn(folder));
  BICLIQUE_TRY(ReplaceFile(LossMarkIn(folder), ""));
  const auto database = Database::OpenDamaged(folder, [](const Database& remains) {
    return GraphStore::CheckCheckpoints(remains, /*whole=*/true);
  });
  if (absl::IsDataLoss(database.status())) {
    if (!was_marked) BICLIQUE_TRY(RemoveFile(LossMarkIn(folder)));
    return EdgesLost(folder, database.status());
  }
  BICLIQUE_TRY(database.status());
  BICLIQUE_TRY((*database)->RaiseFormat());
  BICLIQUE_TRY(WriteReplica(**database, std::nullopt));
  BICLIQUE_ASSIGN(std::vector<storage::GraphRecord> records, GraphStore::List(**database));
  // Any file but the checkpoints may be damaged.
  BICLIQUE_TRY(GraphStore::ReclaimDropped(**database));
  for (const storage::GraphRecord& record : records) {
    BICLIQUE_TRY(GraphStore(**database, record).DiscardSnapshot());
    BICLIQUE_TRY(DeleteUnusedFiles(**database, {record.key()}));
  }
  for (storage::GraphRecord& record : records) {
    StartNewHistory(record);
    if (const absl::Status kept = KeepOnlyEdges(**database, record); !kept.ok()) {
      return absl::IsDataLoss(kept) ? EdgesLost(folder, kept) : kept;
    }
    spdlog::warn("graph {}: starts a new history at revision {}, with {} edges",
                 record.info().name(), record.info().revision(), record.info().edges());
  }
  return RemoveFile(LossMarkIn(folder));
}

}  // namespace

std::string NewHistoryId() {
  const Secret bytes = RandomSecret();
  return absl::BytesToHexString(std::string(bytes.begin(), bytes.end()));
}

absl::Status DamagedFolder(const std::string& folder, const absl::Status& cause) {
  if (!absl::IsDataLoss(cause)) return cause;
  return Error(Code::kDataLoss,
               "the data folder {} is damaged: {}. Put its files back, restore it from a backup, "
               "or run bicliqued once with --accept-loss to go on with what is left",
               folder, MessageOf(cause));
}

absl::Status DamagedBackup(const std::string& backup, const absl::Status& cause) {
  if (!absl::IsDataLoss(cause)) return cause;
  return Error(Code::kDataLoss, "the backup {} is damaged: {}; use another copy", backup,
               MessageOf(cause));
}

absl::StatusOr<std::unique_ptr<Database>> OpenDataFolder(const std::string& folder,
                                                         rocksdb::Env* env) {
  if (Exists(BackupMarkIn(folder))) {
    BICLIQUE_TRY(DamagedBackup(folder, CheckBackup(folder).status()));
    BICLIQUE_TRY(RenameFile(BackupMarkIn(folder), RestoreMarkIn(folder)));
  }
  const bool restoring = Exists(RestoreMarkIn(folder));
  if (!restoring && IsUsed(folder)) {
    BICLIQUE_TRY(Database::WhileLocked(
        folder, [&] { return DamagedFolder(folder, CheckAcknowledged(folder)); }));
  }
  auto database = Database::Open(folder, env);
  BICLIQUE_TRY(DamagedFolder(folder, database.status()));
  if (restoring) {
    BICLIQUE_TRY(AdoptBackup(**database));
    BICLIQUE_TRY(RemoveFile(RestoreMarkIn(folder)));
  }
  return database;
}

absl::Status LeaveTopic(const std::string& folder) {
  absl::Status no_replica =
      Error(Code::kFailedPrecondition,
            "{} is not a replica's data folder; name that one with --data-dir", folder);
  if (!IsUsed(folder)) return no_replica;
  BICLIQUE_ASSIGN(const auto database, OpenDataFolder(folder, nullptr));
  BICLIQUE_ASSIGN(const auto replica, ReadReplica(*database));
  if (!replica) return no_replica;
  BICLIQUE_TRY(WriteReplica(*database, std::nullopt));
  return StartNewHistories(*database, "the data folder has left its log");
}

absl::Status AcceptLoss(const std::string& folder) {
  if (!IsUsed(folder) || Exists(BackupMarkIn(folder))) {
    return Error(Code::kFailedPrecondition,
                 "{} is not a daemon's data folder; name the damaged one with --data-dir", folder);
  }
  absl::Status damage = Database::WhileLocked(folder, [&] { return CheckWhole(folder); });
  if (damage.ok()) spdlog::info("the data folder {} is whole, so nothing was changed", folder);
  if (!absl::IsDataLoss(damage)) return damage;
  spdlog::warn("accepting the loss in {}: {}", folder, MessageOf(damage));
  return Salvage(folder);
}

}  // namespace biclique::server

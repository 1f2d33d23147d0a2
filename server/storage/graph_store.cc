#include "server/storage/graph_store.h"

#include <algorithm>
#include <utility>

#include "server/storage/long_record.h"
#include "server/storage/trimming.h"

namespace biclique::server {
namespace {

constexpr size_t kStageBytes = Database::WriteSet::kStageBytes;

template <typename Record>
absl::StatusOr<std::vector<Record>> ReadAll(const Database& database, const KeyRange& range) {
  std::vector<Record> records;
  const auto keep = [&](std::string_view, std::string_view value) -> absl::Status {
    BICLIQUE_ASSIGN(records.emplace_back(), ParseRecord<Record>(value));
    return absl::OkStatus();
  };
  BICLIQUE_TRY(database.Scan(Column::kRecords, range, keep));
  return records;
}

// The first key in `range` and its value. NOT_FOUND if there is none.
absl::StatusOr<std::pair<std::string, std::string>> ReadFirst(const Database& database,
                                                              const KeyRange& range) {
  absl::StatusOr<std::pair<std::string, std::string>> first =
      absl::NotFoundError("a stored record is missing");
  const absl::Status status = database.Scan(Column::kRecords, range, [&](auto key, auto value) {
    first.emplace(key, value);
    return absl::CancelledError();
  });
  if (!absl::IsCancelled(status)) BICLIQUE_TRY(status);
  return first;
}

}  // namespace

absl::StatusOr<std::vector<storage::GraphRecord>> GraphStore::List(const Database& database) {
  return ReadAll<storage::GraphRecord>(database, {{GraphKeys::kRecord}, {GraphKeys::kRecord + 1}});
}

absl::StatusOr<size_t> GraphStore::CheckAll(const Database& database) {
  BICLIQUE_ASSIGN(const std::vector<storage::GraphRecord> graphs, List(database));
  for (const storage::GraphRecord& graph : graphs) {
    const GraphStore reader(const_cast<Database&>(database), graph);
    uint64_t edges = 0;
    BICLIQUE_TRY(reader.ForEachEdge({nullptr, graph}, [&](const EdgeUpdate&) {
      ++edges;
      return absl::OkStatus();
    }));
    if (edges != graph.info().edges()) {
      return Error(Code::kDataLoss, "the graph {} has {} edges where {} were committed",
                   graph.info().name(), edges, graph.info().edges());
    }
  }
  return graphs.size();
}

absl::Status GraphStore::CheckCheckpoints(const Database& database, bool whole) {
  BICLIQUE_ASSIGN(const std::vector<storage::GraphRecord> graphs, List(database));
  for (const storage::GraphRecord& graph : graphs) {
    absl::StatusOr<PieceReader> pieces = PieceReader::Open(database, {graph.key()}, kCheckpoint);
    if (absl::IsNotFound(pieces.status())) continue;
    BICLIQUE_TRY(pieces.status());
    for (uint32_t i = 0; i < (whole ? pieces->record().pieces() : 1); ++i) {
      const absl::Status read = pieces->Next().status();
      if (read.ok()) continue;
      return Error(read.code(), "the checkpoint of the graph {} cannot be read: {}",
                   graph.info().name(), MessageOf(read));
    }
  }
  return absl::OkStatus();
}

absl::Status GraphStore::ReclaimDropped(Database& database) {
  std::vector<std::string> dropped;
  BICLIQUE_TRY(database.Scan(Column::kRecords, {{GraphKeys::kWaste}, {GraphKeys::kWaste + 1}},
                             [&](std::string_view key, std::string_view) {
                               dropped.emplace_back(key);
                               return absl::OkStatus();
                             }));
  for (const std::string& key : dropped) {
    const GraphKeys keys = {ReadBigEndian(key.substr(1))};
    const auto record = database.Get(Column::kRecords, keys.Prefixed(GraphKeys::kRecord));
    // This flushes the drop, so that the graph cannot come back without its files.
    BICLIQUE_TRY(database.Compact(Column::kRecords, keys.AllData()));
    if (absl::IsNotFound(record.status())) BICLIQUE_TRY(database.DeleteFiles(keys.AllData()));
    Database::WriteSet writes(database);
    writes.Delete(Column::kRecords, key);
    BICLIQUE_TRY(writes.Stage());
  }
  return absl::OkStatus();
}

GraphStore::GraphStore(Database& database, const storage::GraphRecord& graph)
    : database_(&database), keys_{graph.key()} {}

absl::Status GraphStore::CommitRecord(const storage::GraphRecord& graph,
                                      Database::WriteSet& writes) {
  writes.Put(keys_.Prefixed(GraphKeys::kRecord), graph);
  BICLIQUE_TRY(writes.Commit());
  database_->ack_file().Note({keys_.graph, graph.info().revision(), graph.info().name()});
  return absl::OkStatus();
}

absl::Status GraphStore::WriteRecord(const storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::BeginPast(storage::GraphRecord& graph, Database::WriteSet& writes) const {
  const v1::GraphInfo& info = graph.info();
  storage::Past past;
  past.set_oldest_revision(info.revision());
  past.set_setting_since(info.revision());
  past.set_oldest_ring_cursor(graph.oldest_cursor());
  storage::UndoRecord& oldest = *past.mutable_oldest();
  oldest.set_committed_at(info.has_committed_at() ? FromSeconds(info.committed_at()) : WallTime());
  oldest.set_edges(info.edges());
  if (graph.has_clock()) oldest.set_clock(graph.clock());
  if (graph.history_bytes() > 0) {
    BICLIQUE_TRY(
        notices().ForEach({}, v1::INDEX_RINGS, 0, 0, info.revision(), [&](const Notice& notice) {
          past.set_bytes(past.bytes() + notice.bytes->size());
          writes.Put(Column::kRecords, notices().KeyByRing(notice), "");
          return true;
        }));
  }
  *graph.mutable_past() = std::move(past);
  writes.Put(keys_.Setting(info.revision()), info);
  return absl::OkStatus();
}

absl::Status GraphStore::Create(storage::GraphRecord& graph) {
  graph.set_format(kFormatVersion);
  graph.set_uses_checkpoints(true);
  Database::WriteSet writes(*database_);
  BICLIQUE_TRY(BeginPast(graph, writes));
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::Drop() {
  Database::WriteSet writes(*database_);
  writes.Delete(Column::kRecords, keys_.Prefixed(GraphKeys::kRecord));
  for (const Column column : kColumns) writes.Delete(column, keys_.AllData());
  writes.Put(Column::kRecords, keys_.Prefixed(GraphKeys::kWaste), "");
  BICLIQUE_TRY(writes.Commit());
  database_->ack_file().Forget(keys_.graph);
  return absl::OkStatus();
}

absl::Status GraphStore::StoreParts(ListingStep& step) const {
  Database::WriteSet writes(*database_);
  for (uint32_t part = 0; part < step.parts.size(); ++part) {
    writes.Put(Column::kBulk, keys_.Key(Table::kParts, step.number, part), step.parts[part].stored);
    if (writes.bytes() >= kStageBytes) BICLIQUE_TRY(writes.StageWithoutWal());
  }
  BICLIQUE_TRY(writes.StageWithoutWal());
  BICLIQUE_TRY(database_->Persist());
  step.stored_parts = step.parts.size();
  return absl::OkStatus();
}

absl::Status GraphStore::Commit(const News& news, const Retention& retention,
                                storage::GraphRecord& graph) {
  uint64_t bytes = 0;
  for (const ListingStep* step : news.steps) bytes += step->record.bytes();
  Database::WriteSet writes(*database_);
  Database::WriteSet without_wal(*database_, std::min<size_t>(bytes + 1024, 2 * kStageBytes));
  // Nothing refers to a part until the last write, so the parts need not be atomic with it.
  for (const ListingStep* step : news.steps) {
    const uint32_t repeatable = step->record.without_wal() ? GroupPartCount(step->record) : 0;
    if (repeatable > 0) graph.set_last_without_wal(step->number);
    for (auto part = static_cast<uint32_t>(step->stored_parts); part < step->parts.size(); ++part) {
      (part < repeatable ? without_wal : writes)
          .Put(Column::kBulk, keys_.Key(Table::kParts, step->number, part),
               step->parts[part].stored);
      if (without_wal.bytes() >= kStageBytes) BICLIQUE_TRY(without_wal.StageWithoutWal());
      BICLIQUE_TRY(writes.StageIfLarge());
    }
  }
  BICLIQUE_TRY(without_wal.StageWithoutWal());
  for (const ListingStep* step : news.steps) {
    writes.Put(keys_.Key(Table::kHistory, step->number), step->record);
    CountBytes(step->record.bytes(), /*of_edges=*/false, graph);
  }
  for (Revision* revision : news.revisions) BICLIQUE_TRY(PutRevision(*revision, graph, writes));
  for (const Notice* notice : news.notices) notices().Put(*notice, graph, writes);
  for (const auto& [since, setting] : news.settings) writes.Put(keys_.Setting(since), setting);
  if (!news.steps.empty()) graph.set_last_steps_from(news.steps.front()->from());

  // So many take a few milliseconds.
  constexpr size_t kTrimmedAtOnce = 512;
  const size_t added = news.steps.size() + news.revisions.size();
  const Time kept_since = added + news.notices.size() > 0 ? WallTime() : kNever;
  BICLIQUE_TRY(Trim(*this, retention,
                    news.steps.empty() ? ListedRevision(graph) : graph.last_steps_from(),
                    kTrimmedAtOnce + (2 * added), graph, writes));
  graph.set_kept_since(std::min(graph.kept_since(), kept_since));
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::PutRevision(Revision& revision, storage::GraphRecord& graph,
                                     Database::WriteSet& writes) const {
  const uint64_t number = revision.number;
  BICLIQUE_TRY(PutLongRecord(*database_, keys_.Key(Table::kEdgeLog, number), revision.log, writes));
  // What the key and the other fields take in a table.
  constexpr uint64_t kUndoOverhead = 32;
  revision.undo.set_bytes(revision.undo.undo().size() + kUndoOverhead);
  CountBytes(revision.undo.bytes(), /*of_edges=*/true, graph);
  BICLIQUE_TRY(PutLongRecord(*database_, keys_.Key(Table::kUndo, number), revision.undo, writes));
  if (revision.checkpoint) revision.checkpoint->AddTo(writes);
  if (revision.request) writes.Put(keys_.Key(Table::kRequests, number), *revision.request);
  for (const v1::PositionUpdate& position : revision.positions) {
    PutOrDelete(keys_.Key(Table::kPositions) + position.name(), position.value(), writes);
  }
  if (revision.place) *graph.mutable_place() = *revision.place;
  for (const uint64_t old : revision.forgotten_requests) {
    writes.Delete(Column::kRecords, keys_.Key(Table::kRequests, old));
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> GraphStore::FirstLostRevision(const storage::GraphRecord& graph) const {
  uint64_t lost = 0;
  for (uint64_t revision = graph.last_without_wal(); revision > graph.oldest_cursor();) {
    BICLIQUE_ASSIGN(const ListingStep step, ReadStep(revision));
    revision = step.from();
    if (!step.record.without_wal()) continue;
    if (!absl::IsNotFound(ReadPart(step.number, GroupPartCount(step.record) - 1).status())) break;
    lost = step.number;
  }
  return lost;
}

absl::Status GraphStore::ReplaceParts(const ListingStep& made) {
  BICLIQUE_ASSIGN(ListingStep stored, ReadStep(made.number));
  storage::StepRecord& record = stored.record;
  Database::WriteSet writes(*database_);
  uint32_t parts = 0;
  for (const Part& part : made.parts) {
    writes.Put(Column::kBulk, keys_.Key(Table::kParts, made.number, parts++), part.stored);
  }
  if (record.summary()) {
    BICLIQUE_ASSIGN(const std::string summary, ReadPart(made.number, GroupPartCount(record)));
    writes.Put(Column::kBulk, keys_.Key(Table::kParts, made.number, parts++), summary);
  }
  for (; parts < PartCount(record); ++parts) {
    writes.Delete(Column::kBulk, keys_.Key(Table::kParts, made.number, parts));
  }
  *record.mutable_families() = made.record.families();
  record.set_without_wal(false);
  writes.Put(keys_.Key(Table::kHistory, made.number), record);
  return writes.Stage();
}

absl::Status GraphStore::ReplaceUndo(uint64_t revision, std::string undo) {
  BICLIQUE_ASSIGN(storage::UndoRecord record, ReadUndo(revision, /*whole=*/false));
  if (record.pieces() == 0 && record.undo() == undo) return absl::OkStatus();
  const uint32_t pieces = record.pieces();
  record.set_undo(std::move(undo));
  const std::string key = keys_.Key(Table::kUndo, revision);
  Database::WriteSet writes(*database_);
  BICLIQUE_TRY(PutLongRecord(*database_, key, record, writes));
  DeletePieces(key, record.pieces(), pieces, writes);
  return writes.Stage();
}

absl::Status GraphStore::ForgetUpTo(uint64_t revision, storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  graph.set_last_steps_from(revision);
  BICLIQUE_TRY(
      Trim(*this, {.bytes = 0, .edge_bytes = UINT64_MAX}, revision, SIZE_MAX, graph, writes));
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::ReplaceEdges(const StagedCheckpoint& checkpoint,
                                      storage::GraphRecord& graph, Database::WriteSet& writes) {
  checkpoint.AddTo(writes);
  for (const Table table : {Table::kEdgesOfFormatTwo, Table::kUndo, Table::kSettings}) {
    writes.Delete(Column::kRecords, keys_.All(table));
  }
  for (const Location location : {kCheckpoint, kSnapshot})
    writes.Delete(location.former_column, keys_.All(location.pieces));
  BICLIQUE_TRY(BeginPast(graph, writes));
  writes.Put(Column::kRecords, keys_.Prefixed(GraphKeys::kWaste), "");
  graph.set_uses_checkpoints(true);
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::DiscardSnapshot() {
  return database_->DeleteFiles(keys_.All(kSnapshot.pieces));
}

absl::Status GraphStore::DiscardStaged(const storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  BICLIQUE_TRY(DeleteUnusedFiles(*database_, keys_));
  const uint64_t next = graph.info().revision() + 1;
  for (const Table table : {Table::kEdgeLog, Table::kUndo}) {
    const KeyRange staged = {keys_.Key(table, next), keys_.All(table).end};
    if (ReadFirst(*database_, staged).ok()) writes.Delete(Column::kRecords, staged);
  }
  writes.Delete(Column::kBulk, {keys_.Key(Table::kParts, ListedRevision(graph) + 1),
                                keys_.All(Table::kParts).end});
  return writes.Stage();
}

absl::StatusOr<storage::EdgeLogRecord> GraphStore::ReadEdgeLog(uint64_t revision) const {
  return ReadLongRecord<storage::EdgeLogRecord>(*database_, keys_.Key(Table::kEdgeLog, revision));
}

absl::StatusOr<storage::UndoRecord> GraphStore::ReadUndo(uint64_t revision, bool whole) const {
  const std::string key = keys_.Key(Table::kUndo, revision);
  return whole ? ReadLongRecord<storage::UndoRecord>(*database_, key)
               : ReadRecord<storage::UndoRecord>(*database_, key);
}

absl::StatusOr<v1::GraphInfo> GraphStore::ReadSetting(uint64_t revision) const {
  BICLIQUE_ASSIGN(const auto found, ReadFirst(*database_, {keys_.Setting(revision),
                                                           keys_.All(Table::kSettings).end}));
  return ParseRecord<v1::GraphInfo>(found.second);
}

absl::StatusOr<ListingStep> GraphStore::ReadStep(uint64_t revision) const {
  uint64_t number = revision;
  const std::string first = keys_.Key(Table::kHistory, revision);
  absl::StatusOr<storage::StepRecord> record = ReadRecord<storage::StepRecord>(*database_, first);
  if (absl::IsNotFound(record.status())) {
    BICLIQUE_ASSIGN(const auto later,
                    ReadFirst(*database_, {first, keys_.All(Table::kHistory).end}));
    number = ReadBigEndian(later.first.substr(later.first.size() - sizeof(number)));
    record = ParseRecord<storage::StepRecord>(later.second);
  }
  BICLIQUE_TRY(record.status());
  ListingStep step = {number, *std::move(record)};
  if (step.from() < revision) return step;
  return absl::NotFoundError("the step is not stored");
}

absl::StatusOr<std::string> GraphStore::ReadPart(uint64_t revision, uint32_t part) const {
  return database_->Get(Column::kBulk, keys_.Key(Table::kParts, revision, part));
}

absl::StatusOr<std::vector<storage::RequestRecord>> GraphStore::ReadRequests() const {
  return ReadAll<storage::RequestRecord>(*database_, keys_.All(Table::kRequests));
}

absl::StatusOr<GraphStore::Pinned> GraphStore::Pin() const {
  Pinned pinned = {database_->PinState(), {}};
  BICLIQUE_ASSIGN(pinned.record, ReadRecord<storage::GraphRecord>(
                                     *database_, keys_.Prefixed(GraphKeys::kRecord), pinned.pin));
  return pinned;
}

absl::StatusOr<Positions> GraphStore::ReadPositions(const Database::Pin& pin) const {
  return ReadMap(*database_, keys_.All(Table::kPositions), pin);
}

absl::Status GraphStore::CheckReadable() const {
  BICLIQUE_TRY(database_->CheckTables());
  const KeyRange data = keys_.AllData();
  BICLIQUE_TRY(database_->CheckReadable(Column::kBulk, data));
  return database_->CheckReadable(Column::kRecords, data);
}

absl::Status GraphStore::ForEachEdge(const Pinned& graph, EdgeVisitor visit) const {
  return ForEachStoredEdge(*database_, graph.pin, graph.record, visit);
}

}  // namespace biclique::server

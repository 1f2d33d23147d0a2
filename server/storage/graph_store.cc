#include "server/storage/graph_store.h"

#include <algorithm>
#include <utility>

#include "server/storage/read_record.h"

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

void PutOrDelete(const std::string& key, const std::string& value, Database::WriteSet& writes) {
  value.empty() ? writes.Delete(Column::kRecords, key) : writes.Put(Column::kRecords, key, value);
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

absl::Status GraphStore::ReclaimDropped(Database& database) {
  std::vector<std::string> dropped;
  BICLIQUE_TRY(database.Scan(Column::kRecords, {{GraphKeys::kWaste}, {GraphKeys::kWaste + 1}},
                             [&](std::string_view key, std::string_view) {
                               dropped.emplace_back(key);
                               return absl::OkStatus();
                             }));
  for (const std::string& key : dropped) {
    BICLIQUE_TRY(
        database.Compact(Column::kRecords, GraphKeys{ReadBigEndian(key.substr(1))}.AllData()));
    Database::WriteSet writes(database);
    writes.Delete(Column::kRecords, key);
    BICLIQUE_TRY(writes.Stage());
  }
  return absl::OkStatus();
}

GraphStore::GraphStore(Database& database, const storage::GraphRecord& graph)
    : database_(&database), keys_{graph.key()} {}

std::string GraphStore::NoticeKey(int index, uint64_t after, uint64_t sequence) const {
  return keys_.Key(Table::kNotices, static_cast<uint8_t>(index), after, sequence);
}

absl::Status GraphStore::CommitRecord(const storage::GraphRecord& graph,
                                      Database::WriteSet& writes) {
  writes.Put(Column::kRecords, keys_.Prefixed(GraphKeys::kRecord), graph.SerializeAsString());
  BICLIQUE_TRY(writes.Commit());
  database_->ack_file().Note({keys_.graph, graph.info().revision(), graph.info().name()});
  return absl::OkStatus();
}

absl::Status GraphStore::WriteRecord(const storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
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

absl::Status GraphStore::Commit(const News& news, uint64_t history_limit,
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
    writes.Put(Column::kRecords, keys_.Key(Table::kHistory, step->number),
               step->record.SerializeAsString());
  }
  for (const Revision* revision : news.revisions) {
    const uint64_t number = revision->number;
    writes.Put(Column::kRecords, keys_.Key(Table::kEdgeLog, number),
               revision->log.SerializeAsString());
    if (revision->checkpoint) revision->checkpoint->AddTo(writes);
    if (revision->request) {
      writes.Put(Column::kRecords, keys_.Key(Table::kRequests, number),
                 revision->request->SerializeAsString());
    }
    for (const v1::PositionUpdate& position : revision->positions) {
      PutOrDelete(keys_.Key(Table::kPositions) + position.name(), position.value(), writes);
    }
    if (revision->place) *graph.mutable_place() = *revision->place;
    for (const uint64_t old : revision->forgotten_requests) {
      writes.Delete(Column::kRecords, keys_.Key(Table::kRequests, old));
    }
  }
  graph.set_history_bytes(graph.history_bytes() + bytes);
  for (const Notice* notice : news.notices) PutNotice(*notice, graph, writes);
  if (!news.steps.empty()) {
    BICLIQUE_TRY(Trim(news.steps.front()->from(), history_limit, graph, writes));
  }
  return CommitRecord(graph, writes);
}

void GraphStore::PutNotice(const Notice& notice, storage::GraphRecord& graph,
                           Database::WriteSet& writes) const {
  for (const auto& [name, value] : notice.state) {
    PutOrDelete(keys_.Key(Table::kIndexState, static_cast<uint8_t>(notice.index)) + name, value,
                writes);
  }
  if (notice.bytes == nullptr) return;
  storage::NoticePlace& last = (*graph.mutable_last_notices())[notice.index];
  last.set_after(notice.after);
  last.set_sequence(last.sequence() + 1);
  writes.Put(Column::kRecords, NoticeKey(notice.index, last.after(), last.sequence()),
             *notice.bytes);
  graph.set_history_bytes(graph.history_bytes() + notice.bytes->size());
}

absl::Status GraphStore::Trim(uint64_t stored_revision, uint64_t history_limit,
                              storage::GraphRecord& graph, Database::WriteSet& writes) const {
  while (graph.history_bytes() > history_limit && graph.oldest_cursor() < stored_revision) {
    BICLIQUE_ASSIGN(const ListingStep step, ReadStep(graph.oldest_cursor() + 1));
    const uint64_t oldest = step.number;
    const storage::StepRecord& record = step.record;
    writes.Delete(Column::kRecords, keys_.Key(Table::kHistory, oldest));
    for (uint32_t part = 0; part < PartCount(record); ++part) {
      writes.Delete(Column::kBulk, keys_.Key(Table::kParts, oldest, part));
    }
    for (const auto& [index, last] : graph.last_notices()) {
      if (last.after() < step.from()) continue;
      const auto forget = [&](std::string_view key, std::string_view notice) {
        writes.Delete(Column::kRecords, key);
        graph.set_history_bytes(graph.history_bytes() - notice.size());
        return absl::OkStatus();
      };
      BICLIQUE_TRY(database_->Scan(Column::kRecords,
                                   {NoticeKey(index, step.from(), 0), NoticeKey(index, oldest, 0)},
                                   forget));
    }
    graph.set_oldest_cursor(oldest);
    graph.set_history_bytes(graph.history_bytes() - record.bytes());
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
  writes.Put(Column::kRecords, keys_.Key(Table::kHistory, made.number), record.SerializeAsString());
  return writes.Stage();
}

absl::Status GraphStore::ForgetUpTo(uint64_t revision, storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  BICLIQUE_TRY(Trim(revision, /*history_limit=*/0, graph, writes));
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::ReplaceEdges(const StagedCheckpoint& checkpoint,
                                      storage::GraphRecord& graph, Database::WriteSet& writes) {
  checkpoint.AddTo(writes);
  writes.Delete(Column::kRecords, keys_.All(Table::kEdgesOfFormatTwo));
  writes.Put(Column::kRecords, keys_.Prefixed(GraphKeys::kWaste), "");
  graph.set_uses_checkpoints(true);
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::DiscardStaged(const storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  DiscardStagedCheckpoint(*database_, keys_, writes);
  writes.Delete(Column::kBulk, {keys_.Key(Table::kParts, ListedRevision(graph) + 1),
                                keys_.All(Table::kParts).end});
  return writes.Stage();
}

absl::StatusOr<storage::EdgeLogRecord> GraphStore::ReadEdgeLog(uint64_t revision) const {
  return ReadRecord<storage::EdgeLogRecord>(*database_, keys_.Key(Table::kEdgeLog, revision));
}

absl::StatusOr<ListingStep> GraphStore::ReadStep(uint64_t revision) const {
  uint64_t number = revision;
  const std::string first = keys_.Key(Table::kHistory, revision);
  absl::StatusOr<storage::StepRecord> record = ReadRecord<storage::StepRecord>(*database_, first);
  if (absl::IsNotFound(record.status())) {
    const auto take = [&](std::string_view key, std::string_view value) {
      number = ReadBigEndian(key.substr(key.size() - sizeof(number)));
      record = ParseRecord<storage::StepRecord>(value);
      return absl::CancelledError();
    };
    const absl::Status scanned =
        database_->Scan(Column::kRecords, {first, keys_.All(Table::kHistory).end}, take);
    if (!absl::IsCancelled(scanned)) BICLIQUE_TRY(scanned);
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

absl::StatusOr<std::map<std::string, std::string>> GraphStore::ReadMap(
    const KeyRange& range, const Database::Pin& pin) const {
  std::map<std::string, std::string> values;
  const auto keep = [&](std::string_view key, std::string_view value) {
    values.emplace(key.substr(range.begin.size()), value);
    return absl::OkStatus();
  };
  BICLIQUE_TRY(database_->Scan(Column::kRecords, range, keep, pin));
  return values;
}

absl::StatusOr<Positions> GraphStore::ReadPositions(const Database::Pin& pin) const {
  return ReadMap(keys_.All(Table::kPositions), pin);
}

absl::StatusOr<std::map<std::string, std::string>> GraphStore::ReadIndexState(
    v1::Index index) const {
  const std::string prefix = keys_.Key(Table::kIndexState, static_cast<uint8_t>(index));
  return ReadMap({prefix, prefix + '\xff'}, {});
}

absl::Status GraphStore::ForEachNotice(const Pinned& graph, v1::Index index, uint64_t first,
                                       uint64_t sequence, uint64_t last,
                                       absl::FunctionRef<bool(Notice)> visit) const {
  bool wanted = true;
  const auto parse = [&](std::string_view key, std::string_view bytes) {
    key.remove_prefix(key.size() - 16);
    const uint64_t number = ReadBigEndian(key.substr(8));
    wanted = number <= sequence || visit({index, ReadBigEndian(key.substr(0, 8)),
                                          std::make_shared<const std::string>(bytes), number});
    return wanted ? absl::OkStatus() : absl::CancelledError();
  };
  const KeyRange range = {NoticeKey(index, first, sequence), NoticeKey(index, last + 1, 0)};
  const absl::Status status = database_->Scan(Column::kRecords, range, parse, graph.pin);
  return wanted ? status : absl::OkStatus();
}

absl::Status GraphStore::CheckReadable() const {
  const KeyRange data = keys_.AllData();
  BICLIQUE_TRY(database_->CheckReadable(Column::kBulk, data));
  return database_->CheckReadable(Column::kRecords, data);
}

absl::Status GraphStore::ForEachEdge(const Pinned& graph, EdgeVisitor visit) const {
  return ForEachStoredEdge(*database_, graph.pin, graph.record, visit);
}

}  // namespace biclique::server

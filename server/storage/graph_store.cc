#include "server/storage/graph_store.h"

#include <algorithm>
#include <ctime>
#include <utility>

#include "server/base/status.h"

namespace biclique::server {
namespace {

constexpr char kRecordPrefix = 'g';
constexpr char kDataPrefix = 'd';
constexpr char kDroppedPrefix = 'x';
// Bulk data goes to the database in writes of about this size, which bounds the copies of it.
constexpr size_t kStageBytes = size_t{2} << 20;

template <typename Number>
void AppendBigEndian(Number number, std::string& key) {
  for (int shift = 8 * (sizeof(Number) - 1); shift >= 0; shift -= 8) {
    key.push_back(static_cast<char>(number >> shift));
  }
}

template <typename Record>
absl::StatusOr<Record> Parse(std::string_view bytes) {
  Record record;
  if (!record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    return Error(Code::kDataLoss, "a stored {} is damaged", record.GetTypeName());
  }
  return record;
}

template <typename Record>
absl::StatusOr<Record> Read(const Database& database, const std::string& key,
                            const Database::Pin& pin = {}) {
  BICLIQUE_ASSIGN(const std::string bytes, database.Get(Column::kRecords, key, pin));
  return Parse<Record>(bytes);
}

template <typename Record>
absl::StatusOr<std::vector<Record>> ReadAll(const Database& database, const KeyRange& range) {
  std::vector<Record> records;
  const auto keep = [&](std::string_view, std::string_view value) -> absl::Status {
    BICLIQUE_ASSIGN(records.emplace_back(), Parse<Record>(value));
    return absl::OkStatus();
  };
  BICLIQUE_TRY(database.Scan(Column::kRecords, range, keep));
  return records;
}

// Empty without a time.
std::string EdgeValue(Time time) {
  std::string value;
  if (time != kNoTime) AppendBigEndian(time, value);
  return value;
}

Time EdgeTime(std::string_view value) {
  uint64_t bits = 0;
  for (const char byte : value) bits = bits << 8 | static_cast<uint8_t>(byte);
  return value.empty() ? kNoTime : static_cast<Time>(bits);
}

// Those of the graph that `key`, a prefix and the graph's key, names.
KeyRange DataKeys(std::string key) {
  key[0] = kDataPrefix;
  return {key, key + '\xff'};
}

absl::Status StageIfLarge(Database::WriteSet& writes) {
  return writes.bytes() < kStageBytes ? absl::OkStatus() : writes.Stage();
}

}  // namespace

absl::StatusOr<std::vector<storage::GraphRecord>> GraphStore::List(const Database& database) {
  return ReadAll<storage::GraphRecord>(database, {{kRecordPrefix}, {kRecordPrefix + 1}});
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
  BICLIQUE_TRY(database.Scan(Column::kRecords, {{kDroppedPrefix}, {kDroppedPrefix + 1}},
                             [&](std::string_view key, std::string_view) {
                               dropped.emplace_back(key);
                               return absl::OkStatus();
                             }));
  for (const std::string& key : dropped) {
    BICLIQUE_TRY(database.Compact(Column::kRecords, DataKeys(key)));
    Database::WriteSet writes(database);
    writes.Delete(Column::kRecords, key);
    BICLIQUE_TRY(writes.Stage());
  }
  return absl::OkStatus();
}

GraphStore::GraphStore(Database& database, const storage::GraphRecord& graph)
    : database_(&database),
      key_(graph.key()),
      undirected_(graph.info().options().kind() == v1::GRAPH_KIND_GENERAL) {}

std::string GraphStore::RecordKey() const {
  std::string key(1, kRecordPrefix);
  AppendBigEndian(key_, key);
  return key;
}

std::string GraphStore::Key(Table table) const {
  std::string key(1, kDataPrefix);
  AppendBigEndian(key_, key);
  key.push_back(static_cast<char>(table));
  return key;
}

std::string GraphStore::Key(Table table, uint64_t number) const {
  std::string key = Key(table);
  AppendBigEndian(number, key);
  return key;
}

std::string GraphStore::Key(Table table, uint64_t number, uint32_t index) const {
  std::string key = Key(table, number);
  AppendBigEndian(index, key);
  return key;
}

std::string GraphStore::RingEventKey(uint64_t revision, uint64_t sequence) const {
  std::string key = Key(Table::kRingEvents, revision);
  AppendBigEndian(sequence, key);
  return key;
}

// UTF-8 never holds the byte 0xFF, so it can separate the names.
std::string GraphStore::EdgeKey(std::string_view left, std::string_view right) const {
  if (undirected_ && right < left) std::swap(left, right);
  return Key(Table::kEdges).append(left).append(1, '\xff').append(right);
}

KeyRange GraphStore::All(Table table) const {
  KeyRange range{Key(table), Key(table)};
  ++range.end.back();
  return range;
}

absl::Status GraphStore::CommitRecord(const storage::GraphRecord& graph,
                                      Database::WriteSet& writes) {
  writes.Put(Column::kRecords, RecordKey(), graph.SerializeAsString());
  BICLIQUE_TRY(writes.Commit());
  database_->ack_file().Note({key_, graph.info().revision(), graph.info().name()});
  return absl::OkStatus();
}

absl::Status GraphStore::WriteRecord(const storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::Drop() {
  Database::WriteSet writes(*database_);
  writes.Delete(Column::kRecords, RecordKey());
  for (const Column column : kColumns) writes.Delete(column, DataKeys(RecordKey()));
  writes.Put(Column::kRecords, kDroppedPrefix + RecordKey().substr(1), "");
  BICLIQUE_TRY(writes.Commit());
  database_->ack_file().Forget(key_);
  return absl::OkStatus();
}

absl::Status GraphStore::KeepOnlyEdges(storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  const Time window = FromSeconds(graph.info().options().window_seconds());
  uint64_t edges = 0;
  BICLIQUE_TRY(ForEachEdge({nullptr, graph}, [&](const EdgeUpdate& edge) {
    if (window > 0 && edge.time <= graph.clock() - window) {
      writes.Delete(Column::kRecords, EdgeKey(edge.left, edge.right));
    } else {
      ++edges;
    }
    return absl::OkStatus();
  }));
  for (const Table table :
       {Table::kHistory, Table::kEdgeLog, Table::kRingEvents, Table::kSnapshot}) {
    writes.Delete(Column::kRecords, All(table));
  }
  writes.Delete(Column::kBulk, DataKeys(RecordKey()));
  graph.mutable_info()->set_edges(edges);
  graph.set_oldest_cursor(graph.info().revision());
  graph.set_history_bytes(0);
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::Commit(std::span<const Revision* const> revisions,
                                std::span<const storage::RingRecord* const> rings,
                                uint64_t history_limit, storage::GraphRecord& graph) {
  uint64_t bytes = 0;
  for (const Revision* revision : revisions) bytes += revision->record.bytes();
  Database::WriteSet writes(*database_);
  Database::WriteSet without_wal(*database_, std::min<size_t>(bytes + 1024, 2 * kStageBytes));

  // Nothing refers to a part until the last write, so the parts need not be atomic with it.
  for (const Revision* revision : revisions) {
    const uint32_t repeatable =
        revision->record.without_wal() ? GroupPartCount(revision->record) : 0;
    if (repeatable > 0) graph.set_last_without_wal(revision->number);
    for (uint32_t part = 0; part < revision->parts.size(); ++part) {
      (part < repeatable ? without_wal : writes)
          .Put(Column::kBulk, Key(Table::kParts, revision->number, part),
               revision->parts[part].stored);
      if (without_wal.bytes() >= kStageBytes) BICLIQUE_TRY(without_wal.StageWithoutWal());
      BICLIQUE_TRY(StageIfLarge(writes));
    }
  }
  BICLIQUE_TRY(without_wal.StageWithoutWal());
  for (const Revision* revision : revisions) {
    const uint64_t number = revision->number;
    for (const storage::Edge& edge : revision->log.deleted()) {
      writes.Delete(Column::kRecords, EdgeKey(edge.left(), edge.right()));
    }
    for (const storage::Edge& edge : revision->log.inserted()) {
      writes.Put(Column::kRecords, EdgeKey(edge.left(), edge.right()),
                 EdgeValue(edge.has_time() ? edge.time() : kNoTime));
    }
    writes.Put(Column::kRecords, Key(Table::kEdgeLog, number), revision->log.SerializeAsString());
    writes.Put(Column::kRecords, Key(Table::kHistory, number),
               revision->record.SerializeAsString());
    if (revision->request) {
      writes.Put(Column::kRecords, Key(Table::kRequests, number),
                 revision->request->SerializeAsString());
    }
    for (const v1::PositionUpdate& position : revision->positions) {
      const std::string key = Key(Table::kPositions) + position.name();
      position.value().empty() ? writes.Delete(Column::kRecords, key)
                               : writes.Put(Column::kRecords, key, position.value());
    }
    if (revision->place) *graph.mutable_place() = *revision->place;
    for (const uint64_t old : revision->forgotten_requests) {
      writes.Delete(Column::kRecords, Key(Table::kRequests, old));
    }
  }
  graph.set_history_bytes(graph.history_bytes() + bytes);
  for (const storage::RingRecord* event : rings) PutRingEvent(*event, graph, writes);
  if (!revisions.empty()) {
    BICLIQUE_TRY(Trim(revisions.front()->number - 1, history_limit, graph, writes));
  }
  return CommitRecord(graph, writes);
}

void GraphStore::PutRingEvent(const storage::RingRecord& event, storage::GraphRecord& graph,
                              Database::WriteSet& writes) const {
  const v1::WatchEvent::RingChange& change = event.change();
  const std::string bytes = event.SerializeAsString();
  writes.Put(Column::kRecords, RingEventKey(event.after(), change.sequence()), bytes);
  const std::string ring = Key(Table::kOpenRings, change.ring().id());
  change.kind() == v1::RING_EVENT_KIND_CLOSED ? writes.Delete(Column::kRecords, ring)
                                              : writes.Put(Column::kRecords, ring, bytes);
  graph.set_history_bytes(graph.history_bytes() + bytes.size());
  graph.set_last_ring_id(std::max(graph.last_ring_id(), change.ring().id()));
  graph.set_last_ring_sequence(change.sequence());
}

absl::Status GraphStore::Trim(uint64_t stored_revision, uint64_t history_limit,
                              storage::GraphRecord& graph, Database::WriteSet& writes) const {
  while (graph.history_bytes() > history_limit && graph.oldest_cursor() < stored_revision) {
    const uint64_t oldest = graph.oldest_cursor() + 1;
    BICLIQUE_ASSIGN(const storage::RevisionRecord record, ReadRevision(oldest));
    writes.Delete(Column::kRecords, Key(Table::kHistory, oldest));
    for (uint32_t part = 0; part < PartCount(record); ++part) {
      writes.Delete(Column::kBulk, Key(Table::kParts, oldest, part));
    }
    if (graph.last_ring_sequence() > 0) {
      const auto forget = [&](std::string_view key, std::string_view event) {
        writes.Delete(Column::kRecords, key);
        graph.set_history_bytes(graph.history_bytes() - event.size());
        return absl::OkStatus();
      };
      BICLIQUE_TRY(database_->Scan(Column::kRecords,
                                   {RingEventKey(oldest - 1, 0), RingEventKey(oldest, 0)}, forget));
    }
    graph.set_oldest_cursor(oldest);
    graph.set_history_bytes(graph.history_bytes() - record.bytes());
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> GraphStore::FirstLostRevision(const storage::GraphRecord& graph) const {
  uint64_t lost = 0;
  for (uint64_t revision = graph.last_without_wal(); revision > graph.oldest_cursor(); --revision) {
    BICLIQUE_ASSIGN(const storage::RevisionRecord record, ReadRevision(revision));
    if (!record.without_wal()) continue;
    if (!absl::IsNotFound(ReadPart(revision, GroupPartCount(record) - 1).status())) break;
    lost = revision;
  }
  return lost;
}

absl::Status GraphStore::ReplaceParts(const Revision& made) {
  BICLIQUE_ASSIGN(storage::RevisionRecord record, ReadRevision(made.number));
  Database::WriteSet writes(*database_);
  uint32_t parts = 0;
  for (const Part& part : made.parts) {
    writes.Put(Column::kBulk, Key(Table::kParts, made.number, parts++), part.stored);
  }
  if (record.maximum()) {
    BICLIQUE_ASSIGN(const std::string maximum, ReadPart(made.number, GroupPartCount(record)));
    writes.Put(Column::kBulk, Key(Table::kParts, made.number, parts++), maximum);
  }
  for (; parts < PartCount(record); ++parts) {
    writes.Delete(Column::kBulk, Key(Table::kParts, made.number, parts));
  }
  *record.mutable_families() = made.record.families();
  record.set_without_wal(false);
  writes.Put(Column::kRecords, Key(Table::kHistory, made.number), record.SerializeAsString());
  return writes.Stage();
}

absl::Status GraphStore::ForgetUpTo(uint64_t revision, storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  BICLIQUE_TRY(Trim(revision, /*history_limit=*/0, graph, writes));
  return CommitRecord(graph, writes);
}

absl::Status GraphStore::StageEdges(absl::FunctionRef<absl::Status(EdgeVisitor)> produce) {
  Database::WriteSet writes(*database_);
  BICLIQUE_TRY(produce([&](const EdgeUpdate& edge) {
    writes.Put(Column::kRecords, EdgeKey(edge.left, edge.right), EdgeValue(edge.time));
    return StageIfLarge(writes);
  }));
  return writes.Stage();
}

absl::Status GraphStore::DiscardStaged(const storage::GraphRecord& graph) {
  Database::WriteSet writes(*database_);
  if (graph.info().edges() == 0) writes.Delete(Column::kRecords, All(Table::kEdges));
  writes.Delete(Column::kBulk,
                {Key(Table::kParts, graph.info().revision() + 1), All(Table::kParts).end});
  return writes.Stage();
}

absl::Status GraphStore::WriteSnapshot(uint64_t revision,
                                       absl::FunctionRef<absl::Status(PieceWriter)> produce) {
  storage::SnapshotRecord snapshot;
  snapshot.set_revision(revision);
  snapshot.set_written_unix_seconds(std::time(nullptr));
  snapshot.set_generation(ReadSnapshot().value_or(storage::SnapshotRecord()).generation() + 1);
  const auto next_key = [&] {
    return Key(Table::kPieces, snapshot.generation(), snapshot.pieces());
  };

  Database::WriteSet writes(*database_);
  BICLIQUE_TRY(produce([&](std::string_view piece) {
    writes.Put(Column::kBulk, next_key(), piece);
    snapshot.set_pieces(snapshot.pieces() + 1);
    return writes.bytes() < kStageBytes ? absl::OkStatus() : writes.StageWithoutWal();
  }));
  // Without the edge log, the parts of the revisions so far could not be made again either.
  BICLIQUE_TRY(database_->Persist());
  // The earlier snapshot lies before the new pieces, and the rest of an unfinished one after them.
  const KeyRange pieces = All(Table::kPieces);
  writes.Delete(Column::kBulk, {pieces.begin, Key(Table::kPieces, snapshot.generation())});
  writes.Delete(Column::kBulk, {next_key(), pieces.end});
  writes.Delete(Column::kRecords, {Key(Table::kEdgeLog), Key(Table::kEdgeLog, revision + 1)});
  writes.Put(Column::kRecords, Key(Table::kSnapshot), snapshot.SerializeAsString());
  return writes.Commit();
}

absl::StatusOr<storage::SnapshotRecord> GraphStore::ReadSnapshot() const {
  return Read<storage::SnapshotRecord>(*database_, Key(Table::kSnapshot));
}

absl::StatusOr<std::string> GraphStore::ReadPiece(const storage::SnapshotRecord& snapshot,
                                                  uint32_t piece) const {
  return database_->Get(Column::kBulk, Key(Table::kPieces, snapshot.generation(), piece));
}

absl::StatusOr<storage::EdgeLogRecord> GraphStore::ReadEdgeLog(uint64_t revision) const {
  return Read<storage::EdgeLogRecord>(*database_, Key(Table::kEdgeLog, revision));
}

absl::StatusOr<storage::RevisionRecord> GraphStore::ReadRevision(uint64_t revision) const {
  return Read<storage::RevisionRecord>(*database_, Key(Table::kHistory, revision));
}

absl::StatusOr<std::string> GraphStore::ReadPart(uint64_t revision, uint32_t part) const {
  return database_->Get(Column::kBulk, Key(Table::kParts, revision, part));
}

absl::StatusOr<std::vector<storage::RequestRecord>> GraphStore::ReadRequests() const {
  return ReadAll<storage::RequestRecord>(*database_, All(Table::kRequests));
}

absl::StatusOr<GraphStore::Pinned> GraphStore::Pin() const {
  Pinned pinned = {database_->PinState(), {}};
  BICLIQUE_ASSIGN(pinned.record, Read<storage::GraphRecord>(*database_, RecordKey(), pinned.pin));
  return pinned;
}

absl::StatusOr<Positions> GraphStore::ReadPositions(const Database::Pin& pin) const {
  const KeyRange range = All(Table::kPositions);
  Positions positions;
  const auto keep = [&](std::string_view key, std::string_view value) {
    positions.emplace(key.substr(range.begin.size()), value);
    return absl::OkStatus();
  };
  BICLIQUE_TRY(database_->Scan(Column::kRecords, range, keep, pin));
  return positions;
}

absl::StatusOr<std::vector<storage::RingRecord>> GraphStore::ReadOpenRings() const {
  return ReadAll<storage::RingRecord>(*database_, All(Table::kOpenRings));
}

absl::Status GraphStore::ForEachRingEvent(
    const Pinned& graph, uint64_t first, uint64_t sequence, uint64_t last,
    absl::FunctionRef<absl::Status(storage::RingRecord)> visit) const {
  const auto parse = [&](std::string_view, std::string_view bytes) -> absl::Status {
    BICLIQUE_ASSIGN(storage::RingRecord event, Parse<storage::RingRecord>(bytes));
    return event.change().sequence() > sequence ? visit(std::move(event)) : absl::OkStatus();
  };
  return database_->Scan(Column::kRecords,
                         {RingEventKey(first, sequence), RingEventKey(last + 1, 0)}, parse,
                         graph.pin);
}

absl::Status GraphStore::CheckReadable() const {
  const KeyRange data = DataKeys(RecordKey());
  BICLIQUE_TRY(database_->CheckReadable(Column::kBulk, data));
  return database_->CheckReadable(Column::kRecords, {All(Table::kEdges).end, data.end});
}

absl::Status GraphStore::ForEachEdge(const Pinned& graph, EdgeVisitor visit) const {
  // Without committed edges, any that are stored belong to a load that has not finished.
  if (graph.record.info().edges() == 0) return absl::OkStatus();
  const KeyRange range = All(Table::kEdges);
  return database_->Scan(
      Column::kRecords, range,
      [&](std::string_view key, std::string_view value) {
        key.remove_prefix(range.begin.size());
        const size_t cut = key.find('\xff');
        if (cut == std::string_view::npos) return absl::DataLossError("a stored edge is damaged");
        return visit(
            {key.substr(0, cut), key.substr(cut + 1), Operation::kInsert, EdgeTime(value)});
      },
      graph.pin);
}

}  // namespace biclique::server

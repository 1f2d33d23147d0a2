#include "server/storage/checkpoint.h"

#include <ctime>
#include <utility>

#include "server/storage/read_record.h"

namespace biclique::server {
namespace {

// Zero if there is none yet.
absl::StatusOr<uint64_t> StoredGeneration(const Database& database, GraphKeys keys, Shelf shelf) {
  const auto record = ReadRecord<storage::SnapshotRecord>(database, keys.Key(shelf.record));
  if (record.ok()) return record->generation();
  // A damaged snapshot is simply replaced.
  if (absl::IsNotFound(record.status()) || shelf.record == kSnapshot.record) return 0;
  return record.status();
}

}  // namespace

absl::StatusOr<PieceReader> PieceReader::Open(const Database& database, GraphKeys keys, Shelf shelf,
                                              Database::Pin pin) {
  PieceReader reader;
  BICLIQUE_ASSIGN(reader.record_,
                  ReadRecord<storage::SnapshotRecord>(database, keys.Key(shelf.record), pin));
  reader.database_ = &database;
  reader.keys_ = keys;
  reader.shelf_ = shelf;
  reader.pin_ = std::move(pin);
  return reader;
}

absl::StatusOr<std::string_view> PieceReader::Next() {
  if (next_ == record_.pieces()) return std::string_view();
  absl::StatusOr<std::string> piece =
      database_->Get(shelf_.column, keys_.Key(shelf_.pieces, record_.generation(), next_++), pin_);
  if (absl::IsNotFound(piece.status())) return absl::DataLossError("a stored piece is missing");
  BICLIQUE_ASSIGN(piece_, std::move(piece));
  return std::string_view(piece_);
}

absl::StatusOr<StagedCheckpoint> StagedCheckpoint::Write(Database& database, GraphKeys keys,
                                                         Place place, const Saver& edges,
                                                         const Saver& indexes) {
  StagedCheckpoint staged(database, keys);
  staged.listed_ = place.listed;
  for (const auto& [shelf, save] :
       {std::pair(kSnapshot, &indexes), std::pair(kCheckpoint, &edges)}) {
    if (!*save) continue;
    Half& half = staged.halves_.emplace_back(Half{shelf});
    BICLIQUE_ASSIGN(const uint64_t generation, StoredGeneration(database, keys, shelf));
    half.record.set_generation(generation + 1);
    half.record.set_revision(place.revision);
    half.record.set_written_unix_seconds(std::time(nullptr));
    BICLIQUE_TRY(staged.Stage(*save, half));
  }
  // This covers the parts of the revisions so far, which only the edge log could make again.
  BICLIQUE_TRY(database.Persist());
  return staged;
}

// A piece goes either to a table, or to the write-ahead log in one write with its record. So damage
// to that log cannot leave a record without its pieces.
absl::Status StagedCheckpoint::Stage(const Saver& save, Half& half) const {
  Database::WriteSet writes(*database_);
  size_t bytes = 0;
  int stages = 0;
  return save([&](std::string_view piece) -> absl::Status {
    half.last_pieces.emplace_back(piece);
    half.record.set_pieces(half.record.pieces() + 1);
    bytes += piece.size();
    if (bytes < Database::WriteSet::kStageBytes) return absl::OkStatus();
    PutLastPieces(half, writes);
    half.last_pieces.clear();
    bytes = 0;
    BICLIQUE_TRY(writes.StageWithoutWal());
    // RocksDB stops all writes, of all graphs, if its flushes fall behind.
    constexpr int kStagesPerFlush = 10;
    return ++stages % kStagesPerFlush == 0 ? database_->Persist() : absl::OkStatus();
  });
}

void StagedCheckpoint::PutLastPieces(const Half& half, Database::WriteSet& writes) const {
  auto index = static_cast<uint32_t>(half.record.pieces() - half.last_pieces.size());
  for (const std::string& piece : half.last_pieces) {
    writes.Put(half.shelf.column, keys_.Key(half.shelf.pieces, half.record.generation(), index++),
               piece);
  }
}

void StagedCheckpoint::AddTo(Database::WriteSet& writes) const {
  for (const Half& half : halves_) {
    const auto& [shelf, record, last_pieces] = half;
    PutLastPieces(half, writes);
    // The earlier one lies before the new pieces, and the rest of an unfinished one after them.
    const KeyRange all = keys_.All(shelf.pieces);
    writes.Delete(shelf.column, {all.begin, keys_.Key(shelf.pieces, record.generation())});
    writes.Delete(shelf.column,
                  {keys_.Key(shelf.pieces, record.generation(), record.pieces()), all.end});
    writes.Put(Column::kRecords, keys_.Key(shelf.record), record.SerializeAsString());
  }
  writes.Delete(Column::kRecords,
                {keys_.Key(Table::kEdgeLog), keys_.Key(Table::kEdgeLog, listed_ + 1)});
}

absl::Status StagedCheckpoint::Commit() const {
  Database::WriteSet writes(*database_);
  AddTo(writes);
  return writes.Commit();
}

void DiscardStagedCheckpoint(const Database& database, GraphKeys keys, Database::WriteSet& writes) {
  for (const Shelf shelf : {kCheckpoint, kSnapshot}) {
    const absl::StatusOr<uint64_t> generation = StoredGeneration(database, keys, shelf);
    if (!generation.ok()) continue;
    writes.Delete(shelf.column,
                  {keys.Key(shelf.pieces, *generation + 1), keys.All(shelf.pieces).end});
  }
}

}  // namespace biclique::server

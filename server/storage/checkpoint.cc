#include "server/storage/checkpoint.h"

#include <ctime>
#include <utility>

#include "server/storage/read_record.h"

namespace biclique::server {
namespace {

// Zero if there is none yet.
absl::StatusOr<uint64_t> StoredGeneration(const Database& database, GraphKeys keys,
                                          Location location) {
  const auto record = ReadRecord<storage::SnapshotRecord>(database, keys.Key(location.record));
  if (record.ok()) return record->generation();
  // A damaged snapshot is simply replaced.
  if (absl::IsNotFound(record.status()) || location.record == kSnapshot.record) return 0;
  return record.status();
}

}  // namespace

absl::StatusOr<PieceReader> PieceReader::Open(const Database& database, GraphKeys keys,
                                              Location location, Database::Pin pin) {
  PieceReader reader;
  BICLIQUE_ASSIGN(reader.record_,
                  ReadRecord<storage::SnapshotRecord>(database, keys.Key(location.record), pin));
  reader.database_ = &database;
  reader.prefix_ = keys.Key(location.pieces, reader.record_.generation());
  reader.column_ = reader.record_.in_own_file() ? Column::kFiles : location.former_column;
  reader.pin_ = std::move(pin);
  return reader;
}

absl::StatusOr<std::string_view> PieceReader::Next() {
  if (next_ == record_.pieces()) return std::string_view();
  absl::StatusOr<std::string> piece = database_->Get(column_, PieceKey(prefix_, next_++), pin_);
  if (absl::IsNotFound(piece.status())) return absl::DataLossError("a stored piece is missing");
  BICLIQUE_ASSIGN(piece_, std::move(piece));
  return std::string_view(piece_);
}

absl::StatusOr<StagedCheckpoint> StagedCheckpoint::Write(Database& database, GraphKeys keys,
                                                         Place place, const Saver& edges,
                                                         const Saver& indexes) {
  BICLIQUE_TRY(DeleteUnusedFiles(database, keys));
  StagedCheckpoint staged(database, keys, place.listed);
  for (const auto& [location, save] :
       {std::pair(kSnapshot, &indexes), std::pair(kCheckpoint, &edges)}) {
    if (!*save) continue;
    BICLIQUE_ASSIGN(const uint64_t generation, StoredGeneration(database, keys, location));
    storage::SnapshotRecord& record = staged.records_[location.record];
    record.set_generation(generation + 1);
    record.set_revision(place.revision);
    record.set_written_unix_seconds(std::time(nullptr));
    record.set_in_own_file(true);
    const std::string prefix = keys.Key(location.pieces, record.generation());
    BICLIQUE_TRY(database.AddFile(location.compressed, [&, save = save](Database::PutInFile put) {
      return (*save)([&](std::string_view piece) {
        record.set_pieces(record.pieces() + 1);
        return put(PieceKey(prefix, record.pieces() - 1), piece);
      });
    }));
  }
  // This covers the parts of the revisions so far, which only the edge log could make again.
  BICLIQUE_TRY(database.Persist());
  return staged;
}

void StagedCheckpoint::AddTo(Database::WriteSet& writes) const {
  for (const Location location : {kSnapshot, kCheckpoint}) {
    const auto found = records_.find(location.record);
    if (found == records_.end()) continue;
    writes.Put(keys_.Key(location.record), found->second);
    writes.Delete(Column::kFiles, {keys_.Key(location.pieces),
                                   keys_.Key(location.pieces, found->second.generation())});
  }
  writes.Delete(Column::kRecords,
                {keys_.Key(Table::kEdgeLog), keys_.Key(Table::kEdgeLog, listed_ + 1)});
}

absl::Status StagedCheckpoint::Commit() const {
  Database::WriteSet writes(*database_);
  AddTo(writes);
  return writes.Commit();
}

absl::Status DeleteUnusedFiles(Database& database, GraphKeys keys) {
  for (const Location location : {kCheckpoint, kSnapshot}) {
    BICLIQUE_ASSIGN(const uint64_t generation, StoredGeneration(database, keys, location));
    const KeyRange all = keys.All(location.pieces);
    database.Free(Column::kFiles, {all.begin, keys.Key(location.pieces, generation)});
    BICLIQUE_TRY(database.DeleteFiles({keys.Key(location.pieces, generation + 1), all.end}));
  }
  return database.FreeRanges(Column::kFiles);
}

}  // namespace biclique::server

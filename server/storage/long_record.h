// Records with one field of any length. Protobuf cannot write more than 2 GiB in one message, so
// the end of a long field goes into further values, whose keys add an index to that of the record.
#pragma once

#include <string>

#include "server/storage/keys.h"
#include "server/storage/read_record.h"

namespace biclique::server {

inline std::string& LongField(storage::EdgeLogRecord& log) { return *log.mutable_updates(); }
inline std::string& LongField(storage::UndoRecord& undo) { return *undo.mutable_undo(); }

// Stages the further values at once, and cuts them from `record`, which it adds to `writes`.
absl::Status PutLongRecord(Database& database, const std::string& key, auto& record,
                           Database::WriteSet& writes) {
  constexpr size_t kPieceBytes = Database::WriteSet::kStageBytes;
  std::string& field = LongField(record);
  uint32_t pieces = 0;
  for (size_t start = kPieceBytes; start < field.size(); start += kPieceBytes) {
    Database::WriteSet ahead(database);
    ahead.Put(Column::kRecords, PieceKey(key, pieces++),
              std::string_view(field).substr(start, kPieceBytes));
    BICLIQUE_TRY(ahead.Stage());
  }
  if (pieces > 0) field.resize(kPieceBytes);
  record.set_pieces(pieces);
  writes.Put(key, record);
  return absl::OkStatus();
}

// Deletes the further values from `first` up to `end`.
inline void DeletePieces(const std::string& key, uint32_t first, uint32_t end,
                         Database::WriteSet& writes) {
  for (uint32_t index = first; index < end; ++index)
    writes.Delete(Column::kRecords, PieceKey(key, index));
}

template <typename Record>
absl::StatusOr<Record> ReadLongRecord(const Database& database, const std::string& key,
                                      const Database::Pin& pin = {}) {
  BICLIQUE_ASSIGN(Record record, ReadRecord<Record>(database, key, pin));
  for (uint32_t index = 0; index < record.pieces(); ++index) {
    BICLIQUE_ASSIGN(const std::string piece,
                    database.Get(Column::kRecords, PieceKey(key, index), pin));
    LongField(record).append(piece);
  }
  return record;
}

}  // namespace biclique::server

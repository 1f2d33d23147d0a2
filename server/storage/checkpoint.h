// A graph as it was at one revision: its edges in the checkpoint, and its indexes in the snapshot.
// The two are written together, and replace the edge log up to that revision, or as much of it as
// the listing has taken in.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "core/engine.h"
#include "server/storage/keys.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// Where the checkpoint or the snapshot is kept. Its pieces are one file of the database.
struct Location {
  Table record;
  Table pieces;
  bool compressed;
  Column former_column;  // Of the pieces, in format 3 and earlier.
};
inline constexpr Location kCheckpoint = {Table::kCheckpoint, Table::kCheckpointPieces, true,
                                         Column::kRecords};
inline constexpr Location kSnapshot = {Table::kSnapshot, Table::kSnapshotPieces, false,
                                       Column::kBulk};

// Gives the pieces of a checkpoint or a snapshot, in order, and then an empty one.
class PieceReader {
 public:
  // NOT_FOUND if there is none. The database must outlive the reader.
  static absl::StatusOr<PieceReader> Open(const Database& database, GraphKeys keys,
                                          Location location, Database::Pin pin = {});

  const storage::SnapshotRecord& record() const { return record_; }
  // Valid until the next call.
  absl::StatusOr<std::string_view> Next();

 private:
  PieceReader() = default;

  const Database* database_ = nullptr;
  std::string prefix_;
  Column column_ = Column::kFiles;
  Database::Pin pin_;
  storage::SnapshotRecord record_;
  uint32_t next_ = 0;
  std::string piece_;
};

// A checkpoint and a snapshot that are on the disk, and do not count yet. A graph has one at a
// time.
class StagedCheckpoint {
 public:
  struct Place {
    uint64_t revision;
    uint64_t listed;  // The edge log after this one stays.
  };
  // Without `indexes`, there will be no snapshot.
  static absl::StatusOr<StagedCheckpoint> Write(Database& database, GraphKeys keys, Place place,
                                                const Saver& edges, const Saver& indexes);

  // Makes them count once `writes` is committed, which must not be before their revision is.
  void AddTo(Database::WriteSet& writes) const;
  // The same in a commit of its own.
  absl::Status Commit() const;

 private:
  StagedCheckpoint(Database& database, GraphKeys keys, uint64_t listed)
      : database_(&database), keys_(keys), listed_(listed) {}

  Database* database_;
  GraphKeys keys_;
  uint64_t listed_;
  std::map<Table, storage::SnapshotRecord> records_;
};

// Deletes the files that are replaced, or that a crash or a failure has left. None of the graph's
// may be staged.
absl::Status DeleteUnusedFiles(Database& database, GraphKeys keys);

}  // namespace biclique::server

// The RocksDB database in a data folder.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/base/mutex.h"
#include "server/storage/ack_file.h"

namespace google::protobuf {
class MessageLite;
}

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
class Env;
class Snapshot;
class WriteBatch;
struct DBOptions;
}  // namespace rocksdb

namespace biclique::server {

inline constexpr int kFormatVersion = 4;

enum class Column : uint8_t {
  kRecords,  // Small values.
  kBulk,     // Large values that are written once and deleted in order.
  kFiles,    // Sorted files that are added and deleted whole, and never compacted.
};
// Those that take ordinary writes.
inline constexpr std::array<Column, 2> kColumns = {Column::kRecords, Column::kBulk};

// Keys from `begin` up to but not including `end`.
struct KeyRange {
  std::string begin;
  std::string end;
};

inline KeyRange AllKeys() { return {"", "\xff"}; }

// After one failed write every later write is refused, as the write-ahead log's end is then
// unknown; reads go on. Thread-safe.
class Database {
 public:
  // Changes that are written together or not at all. Not thread-safe.
  class WriteSet {
   public:
    explicit WriteSet(Database& database, size_t expected_bytes = 0);
    ~WriteSet();

    void Put(Column column, std::string_view key, std::string_view value);
    // Into kRecords. A message that is too large for Protobuf fails the write.
    void Put(std::string_view key, const google::protobuf::MessageLite& record);
    void Delete(Column column, std::string_view key);
    // In kFiles, it deletes whole files, and only some time after the write.
    void Delete(Column column, const KeyRange& range);
    size_t bytes() const;

    // Both leave the set empty. What is staged is durable after the next Commit of any set.
    absl::Status Stage() { return Write(Way::kUnsynced); }
    absl::Status Commit() { return Write(Way::kSynced); }
    // Bulk data goes to the database in writes of about this size, which bounds the copies of it.
    static constexpr size_t kStageBytes = size_t{2} << 20;
    absl::Status StageIfLarge() { return bytes() < kStageBytes ? absl::OkStatus() : Stage(); }

    // Writes values of kBulk to disk once instead of twice. They can be read at once, and are
    // durable after Persist. A crash takes such writes from the end.
    absl::Status StageWithoutWal() { return Write(Way::kWithoutWal); }

   private:
    enum class Way : uint8_t { kWithoutWal, kUnsynced, kSynced };

    absl::Status Write(Way way);

    Database& database_;
    std::unique_ptr<rocksdb::WriteBatch> batch_;
    absl::Status status_;
    bool deletes_ = false;
    bool frees_bulk_ = false;
    std::vector<std::pair<Column, KeyRange>> freed_;
  };

  // Creates the folder if need be, and locks it. It cuts the write-ahead log at any damage, so the
  // daemon goes through OpenDataFolder. `env`, if given, must outlive the database.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::string& folder,
                                                        rocksdb::Env* env = nullptr);
  // Opens what is left, if the records are all readable and `check` passes. Empties the bulk
  // column, and starts the acknowledgement markers afresh.
  static absl::StatusOr<std::unique_ptr<Database>> OpenDamaged(
      const std::string& folder, absl::FunctionRef<absl::Status(const Database&)> check);
  // Changes no file, and takes no lock.
  static absl::StatusOr<std::unique_ptr<const Database>> Inspect(const std::string& folder);
  static absl::Status WhileLocked(const std::string& folder,
                                  absl::FunctionRef<absl::Status()> work);
  ~Database();

  // Zero for a new database.
  int format() const { return format_; }
  // Call it before the first write that an earlier release would misread.
  absl::Status RaiseFormat();
  // The writes that it holds. DATA_LOSS if some in the middle are missing.
  absl::StatusOr<WriteCounters> ReadCounters() const;
  AckFile& ack_file() { return *ack_file_; }

  // Reads that are given it see the database as it is now. It must not outlive the database.
  using Pin = std::shared_ptr<const rocksdb::Snapshot>;
  Pin PinState() const;

  // NOT_FOUND if there is no such key.
  absl::StatusOr<std::string> Get(Column column, std::string_view key, const Pin& pin = {}) const;

  // Visits keys in order, until `visit` returns a status other than OK.
  absl::Status Scan(
      Column column, const KeyRange& range,
      absl::FunctionRef<absl::Status(std::string_view key, std::string_view value)> visit,
      const Pin& pin = {}) const;

  // Reads the values, and so checks their checksums.
  absl::Status CheckReadable(Column column, const KeyRange& range = AllKeys()) const;
  // Checks every block of every table. A scan can take a damaged table for the end of its keys.
  absl::Status CheckTables() const;
  // Does both of those checks on every file of a backup.
  absl::Status CheckFiles() const;

  // OK, or why writes are refused.
  absl::Status writable() const;

  // Adds one file to kFiles, durably. `fill` puts at least one key, in rising order, and no other
  // file has keys between them. A failure changes nothing, and does not stop other writes.
  using PutInFile = absl::FunctionRef<absl::Status(std::string_view key, std::string_view value)>;
  absl::Status AddFile(bool compressed, absl::FunctionRef<absl::Status(PutInFile)> fill);
  // At once, even if a pin could still read them.
  absl::Status DeleteFiles(const KeyRange& range);
  // Nothing refers to the keys in `range` any more, which are deleted unless they are in kFiles.
  // Their space comes back in FreeRanges, which Reclaim calls, unless a pin could read them.
  void Free(Column column, const KeyRange& range);
  absl::Status FreeRanges(Column column);

  // Gives `folder` a consistent copy, with hard links where it can. Writes go on. It works after a
  // failed write too.
  absl::Status CopyTo(const std::string& folder);
  // Whether a call of AddFile is waiting for CopyTo.
  bool holds_up_a_file() const { return files_held_up_ > 0; }
  // Of the tables and blob files, without the write-ahead log.
  uint64_t DiskBytes() const;

  // Makes the writes that skipped the write-ahead log durable. Any copy that has a later write has
  // them too.
  absl::Status Persist();
  // Moves the write-ahead log into tables, for one column or for all.
  absl::Status Flush(std::optional<Column> column = {});
  // Frees the space of the deleted keys in `range`. May take long.
  absl::Status Compact(Column column, const KeyRange& range);
  // Whether much has been deleted since the last Reclaim.
  bool has_waste() const { return has_waste_; }
  // Frees their space. It rewrites live values only to gain `least_waste` bytes. May take long.
  absl::Status Reclaim(uint64_t least_waste = uint64_t{16} << 20);
  // Rewrites the files, if anything has been deleted since the last call, so that they no longer
  // hold deleted data. Takes long.
  absl::Status Purge();
  // Makes Compact, Reclaim and Purge fail soon, now and later.
  void StopCompacting();

 private:
  enum class Access : uint8_t { kWrite, kRead, kReadWithoutBulk };

  Database() = default;

  static absl::StatusOr<std::unique_ptr<Database>> Attach(const std::string& folder,
                                                          const rocksdb::DBOptions& options,
                                                          Access access);
  absl::Status ReadFormat(const std::string& folder);
  absl::Status StartWriting(const std::string& folder, const AckFile::Contents& found);
  absl::Status WriteWithoutWal(rocksdb::WriteBatch& batch);
  absl::Status CopyByReading(const std::string& folder) HOLDING(copying_);
  // Removes what AddFile and CopyTo have left unfinished, in and beside the folder `db`.
  static void RemoveScratch(const std::string& db);
  absl::Status WriteWithMarker(rocksdb::WriteBatch& batch, bool sync);
  rocksdb::ColumnFamilyHandle* Handle(Column column) const {
    return handles_[static_cast<size_t>(column)];
  }

  std::unique_ptr<rocksdb::DB> db_;
  // By Column, then any unknown ones. One that is only read may lack some, which are null.
  std::vector<rocksdb::ColumnFamilyHandle*> handles_;
  int format_ = 0;
  std::unique_ptr<AckFile> ack_file_;
  std::atomic<bool> has_waste_ = true;
  std::atomic<bool> has_deletes_ = true;
  std::atomic<uint64_t> writes_without_wal_ = 0;
  std::atomic<uint64_t> persisted_writes_ = 0;
  std::atomic<uint64_t> files_begun_ = 0;
  std::atomic<int> files_held_up_ = 0;

  // Held while CopyTo links the tables and then copies the write-ahead log, so that the log
  // cannot refer to a table that came in between.
  Mutex copying_;
  mutable Mutex mutex_;
  Condition counter_freed_;
  uint32_t busy_counters_ ABSL_GUARDED_BY(mutex_) = 0;  // A bit for each.
  WriteCounters counters_ ABSL_GUARDED_BY(mutex_) = {};
  absl::Status writable_ ABSL_GUARDED_BY(mutex_);
  // The ends of the ranges that wait to be freed, by their columns and beginnings.
  std::map<std::pair<Column, std::string>, std::string> unfreed_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

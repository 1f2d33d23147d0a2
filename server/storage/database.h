// The RocksDB database in a data folder.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/base/mutex.h"
#include "server/storage/ack_file.h"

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
};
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
    void Delete(Column column, std::string_view key);
    void Delete(Column column, const KeyRange& range);
    size_t bytes() const;

    // Both leave the set empty. What is staged is durable after the next Commit of any set.
    absl::Status Stage() { return Write(Way::kUnsynced); }
    absl::Status Commit() { return Write(Way::kSynced); }
    // Bulk data goes to the database in writes of about this size, which bounds the copies of it.
    static constexpr size_t kStageBytes = size_t{2} << 20;
    absl::Status StageIfLarge() { return bytes() < kStageBytes ? absl::OkStatus() : Stage(); }

    // Writes the bytes to disk once instead of twice. They can be read at once, and are durable
    // after Persist. A crash takes such writes from the end. They must all be to one column.
    absl::Status StageWithoutWal() { return Write(Way::kWithoutWal); }

   private:
    enum class Way : uint8_t { kWithoutWal, kUnsynced, kSynced };

    absl::Status Write(Way way);

    Database& database_;
    std::unique_ptr<rocksdb::WriteBatch> batch_;
    absl::Status status_;
    bool frees_bulk_ = false;
    Column last_put_ = Column::kBulk;
  };

  // Creates the folder if need be, and locks it. It cuts the write-ahead log at any damage, so the
  // daemon goes through OpenDataFolder. `env`, if given, must outlive the database.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::string& folder,
                                                        rocksdb::Env* env = nullptr);
  // Opens what is left of the records, if that is all readable. Empties the bulk column, and starts
  // the acknowledgement markers afresh.
  static absl::StatusOr<std::unique_ptr<Database>> OpenDamaged(const std::string& folder);
  // Changes no file, and takes no lock.
  static absl::StatusOr<std::unique_ptr<const Database>> Inspect(const std::string& folder);
  static absl::Status WhileLocked(const std::string& folder,
                                  absl::FunctionRef<absl::Status()> work);
  ~Database();

  // Zero for a new database.
  int format() const { return format_; }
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
  // The same for every file of a database that no daemon has written to since its checkpoint.
  absl::Status CheckFiles() const;

  // OK, or why writes are refused.
  absl::Status writable() const;

  // Gives `folder` a consistent copy, with hard links where it can. Writes go on. It works after a
  // failed write too.
  absl::Status Checkpoint(const std::string& folder);
  // Of the tables and blob files, without the write-ahead log.
  uint64_t DiskBytes() const;

  // Makes the writes that skipped the write-ahead log durable. Any copy that has a later write has
  // them too.
  absl::Status Persist();
  // Moves the write-ahead log into tables.
  absl::Status Flush();
  // Frees the space of the deleted keys in `range`. May take long.
  absl::Status Compact(Column column, const KeyRange& range);
  // Whether bulk values have been deleted since the last Reclaim.
  bool has_waste() const { return has_waste_; }
  // Frees their space. It rewrites live values only to gain `least_waste` bytes. May take long.
  absl::Status Reclaim(uint64_t least_waste = uint64_t{16} << 20);
  // Makes those two fail soon, now and later.
  void StopCompacting();

 private:
  enum class Access : uint8_t { kWrite, kRead, kReadRecords };

  Database() = default;

  static absl::StatusOr<std::unique_ptr<Database>> Attach(const std::string& folder,
                                                          const rocksdb::DBOptions& options,
                                                          Access access);
  absl::Status ReadFormat(const std::string& folder);
  absl::Status StartWriting(const std::string& folder, const AckFile::Contents& found);
  absl::Status WriteWithoutWal(rocksdb::WriteBatch& batch, Column column);
  absl::Status WriteWithMarker(rocksdb::WriteBatch& batch, bool sync);
  rocksdb::ColumnFamilyHandle* Handle(Column column) const {
    return handles_[static_cast<size_t>(column)];
  }

  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> handles_;  // By Column, then any unknown ones.
  int format_ = 0;
  std::unique_ptr<AckFile> ack_file_;
  std::atomic<bool> has_waste_ = true;
  // By Column.
  std::array<std::atomic<uint64_t>, kColumns.size()> writes_without_wal_ = {};
  std::array<std::atomic<uint64_t>, kColumns.size()> persisted_writes_ = {};

  Mutex copying_;  // Held while Checkpoint takes the tables, and then the write-ahead log.
  mutable Mutex mutex_;
  Condition counter_freed_;
  uint32_t busy_counters_ ABSL_GUARDED_BY(mutex_) = 0;  // A bit for each.
  WriteCounters counters_ ABSL_GUARDED_BY(mutex_) = {};
  absl::Status writable_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

// The RocksDB database in a data folder.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
class Env;
class Snapshot;
class WriteBatch;
}  // namespace rocksdb

namespace biclique::server {

inline constexpr int kFormatVersion = 2;

enum class Column : uint8_t {
  kRecords,  // Small values.
  kBulk,     // Large values that are written once and deleted in order.
};

// Keys from `begin` up to but not including `end`.
struct KeyRange {
  std::string begin;
  std::string end;
};

// After one failed write every later write is refused, as the log's end is then unknown; reads go
// on. Thread-safe.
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
    absl::Status Stage() { return Write(/*sync=*/false); }
    absl::Status Commit() { return Write(/*sync=*/true); }

   private:
    absl::Status Write(bool sync);

    Database& database_;
    std::unique_ptr<rocksdb::WriteBatch> batch_;
    absl::Status status_;
  };

  // Creates the folder if need be, and locks it. `env`, if given, must outlive the database.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::string& folder,
                                                        rocksdb::Env* env = nullptr);
  ~Database();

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

  // OK, or why writes are refused.
  absl::Status writable() const;

  // Makes the new folder `path` a consistent copy, with hard links where it can. Writes go on.
  absl::Status Checkpoint(const std::string& path);
  // Of the tables and blob files, without the write-ahead log.
  uint64_t DiskBytes() const;

  // Frees the space of deleted bulk values if they take `least_waste` bytes, and half of all. May
  // take long.
  void Reclaim(uint64_t least_waste = uint64_t{256} << 20);

 private:
  Database() = default;

  absl::Status CheckFormat(const std::string& folder);
  rocksdb::ColumnFamilyHandle* Handle(Column column) const {
    return handles_[static_cast<size_t>(column)];
  }

  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> handles_;  // By Column, then any unknown ones.
  mutable std::mutex mutex_;
  absl::Status writable_;
};

}  // namespace biclique::server

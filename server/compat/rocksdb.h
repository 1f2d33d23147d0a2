// What differs between Debian 12's RocksDB and the current one.
#pragma once

#include <rocksdb/db.h>
#include <rocksdb/version.h>

#include <memory>

namespace biclique::server {

// Calls `open` with the argument in which DB::Open and its kin return the database.
rocksdb::Status OpenInto(std::unique_ptr<rocksdb::DB>& database, auto open) {
#if ROCKSDB_MAJOR >= 10
  return open(&database);
#else
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status status = open(&opened);
  database.reset(opened);
  return status;
#endif
}

}  // namespace biclique::server

// RocksDB's settings, and its errors in our words.
#pragma once

#include <rocksdb/db.h>

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace biclique::server {

// With another `env`, a failed Ingest can leave a database that does not open.
rocksdb::DBOptions DatabaseOptions(rocksdb::Env* env);
// By Column.
std::vector<rocksdb::ColumnFamilyDescriptor> Columns();

// Moves a sorted file into the database.
rocksdb::Status Ingest(rocksdb::DB& db, rocksdb::ColumnFamilyHandle* column,
                       const std::string& path);

// DATA_LOSS, with the bare cause, for damage.
absl::Status OpenError(const std::string& folder, const rocksdb::Status& status);
absl::Status ReadError(const rocksdb::Status& status);
absl::Status FromRocks(const rocksdb::Status& status);

}  // namespace biclique::server

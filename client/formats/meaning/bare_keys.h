// Tells a deleted row that PostgreSQL has logged as its key alone from a whole one.
#pragma once

#include <span>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "client/formats/json_record.h"

namespace biclique::formats {

// Under the default replica identity, Debezium fills a deleted row's other columns with null, zero
// or nothing. Deleting the edge with those names would leave the real one.
class BareKeys {
 public:
  // Takes every row. FAILED_PRECONDITION for a delete that looks like a bare key, unless an insert
  // of the same row came before it.
  absl::Status Check(const JsonRow& row, const std::string& left, const std::string& right,
                     std::span<const JsonRow> sample);

 private:
  absl::flat_hash_set<size_t> inserted_;  // Hashes of the rows that look like one.
};

}  // namespace biclique::formats

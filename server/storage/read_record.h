// Reads the messages of records.proto from the database.
#pragma once

#include <string>
#include <string_view>

#include "server/base/status.h"
#include "server/storage/database.h"

namespace biclique::server {

template <typename Record>
absl::StatusOr<Record> ParseRecord(std::string_view bytes) {
  Record record;
  if (!record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    return Error(Code::kDataLoss, "a stored {} is damaged", record.GetTypeName());
  }
  return record;
}

template <typename Record>
absl::StatusOr<Record> ReadRecord(const Database& database, const std::string& key,
                                  const Database::Pin& pin = {}) {
  BICLIQUE_ASSIGN(const std::string bytes, database.Get(Column::kRecords, key, pin));
  return ParseRecord<Record>(bytes);
}

}  // namespace biclique::server

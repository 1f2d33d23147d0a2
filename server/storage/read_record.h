// The messages of records.proto, and maps of strings, in the database.
#pragma once

#include <map>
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

// The values in `range`, by what follows its beginning in their keys.
inline absl::StatusOr<std::map<std::string, std::string>> ReadMap(const Database& database,
                                                                  const KeyRange& range,
                                                                  const Database::Pin& pin) {
  std::map<std::string, std::string> values;
  const auto keep = [&](std::string_view key, std::string_view value) {
    values.emplace(key.substr(range.begin.size()), value);
    return absl::OkStatus();
  };
  BICLIQUE_TRY(database.Scan(Column::kRecords, range, keep, pin));
  return values;
}

// An empty value deletes its key from such a map.
inline void PutOrDelete(const std::string& key, const std::string& value,
                        Database::WriteSet& writes) {
  value.empty() ? writes.Delete(Column::kRecords, key) : writes.Put(Column::kRecords, key, value);
}

}  // namespace biclique::server

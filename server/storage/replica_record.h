// What a replica stores besides its graphs.
#pragma once

#include <optional>

#include "server/base/status.h"
#include "server/storage/database.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

inline constexpr char kReplicaKey[] = "replica";

// Nothing if the data folder is a single daemon's.
inline absl::StatusOr<std::optional<storage::ReplicaRecord>> ReadReplica(const Database& database) {
  const absl::StatusOr<std::string> bytes = database.Get(Column::kRecords, kReplicaKey);
  if (absl::IsNotFound(bytes.status())) return std::nullopt;
  BICLIQUE_TRY(bytes.status());
  storage::ReplicaRecord record;
  if (!record.ParseFromString(*bytes))
    return absl::DataLossError("its place in the replication topic is damaged");
  return record;
}

// Nothing makes the data folder a single daemon's.
inline absl::Status WriteReplica(Database& database,
                                 const std::optional<storage::ReplicaRecord>& record) {
  Database::WriteSet writes(database);
  record ? writes.Put(Column::kRecords, kReplicaKey, record->SerializeAsString())
         : writes.Delete(Column::kRecords, kReplicaKey);
  return writes.Commit();
}

}  // namespace biclique::server

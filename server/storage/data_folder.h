// Decides whether a data folder is whole, before anything changes it.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/storage/database.h"

namespace biclique::server {

// Opens a folder that has every acknowledged write, or makes a new one. Otherwise the result is
// DATA_LOSS, which says what is missing, and the folder is as it was. The graphs of a backup get
// new histories.
absl::StatusOr<std::unique_ptr<Database>> OpenDataFolder(const std::string& folder,
                                                         rocksdb::Env* env = nullptr);

// Makes a damaged folder one that opens, with the edges that are left and new histories. Leaves a
// whole one alone.
absl::Status AcceptLoss(const std::string& folder);

// Words the error for the damage that `cause` describes. Returns any other status as it is.
absl::Status DamagedFolder(const std::string& folder, const absl::Status& cause);
absl::Status DamagedBackup(const std::string& backup, const absl::Status& cause);

std::string NewHistoryId();

// Makes a replica's folder a single daemon's.
absl::Status LeaveTopic(const std::string& folder);

}  // namespace biclique::server

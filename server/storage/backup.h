// Copies of a data folder.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/storage/database.h"

namespace biclique::server {

// Makes the new folder `path` a data folder with the present contents of `database`, whole or not
// at all. Returns its size. Calls for one path must not overlap.
absl::StatusOr<uint64_t> WriteBackup(Database& database, const std::string& path);

// Copies a backup into `data_dir`, which must hold no database.
absl::Status CopyBackup(const std::string& backup, const std::string& data_dir);

// Whether `data_dir` is a backup, or a copy of one, that no daemon has yet made its own.
bool IsBackup(const std::string& data_dir);
absl::Status UnmarkBackup(const std::string& data_dir);

}  // namespace biclique::server

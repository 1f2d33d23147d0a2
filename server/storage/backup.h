// Copies of a data folder.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/storage/database.h"

namespace biclique::server {

// Makes the new folder `path` a data folder with the present contents of `database`, whole or not
// at all. Returns its size. Calls for one path must not overlap.
absl::StatusOr<uint64_t> WriteBackup(Database& database, const std::string& path);

// Reads every byte of a backup, and changes none. Returns the number of its graphs. DATA_LOSS has
// the bare cause.
absl::StatusOr<size_t> CheckBackup(const std::string& backup);

// Copies a backup into `data_dir`, which must hold no database.
absl::Status CopyBackup(const std::string& backup, const std::string& data_dir);

// The file that marks a backup, or a copy of one, that no daemon has yet made its own.
inline std::string BackupMarkIn(const std::string& folder) { return folder + "/db/BACKUP"; }

}  // namespace biclique::server

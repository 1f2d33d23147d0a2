#include "server/storage/backup.h"

#include <xxhash.h>

#include <algorithm>
#include <fstream>
#include <set>

#include "server/base/status.h"
#include "server/storage/files.h"
#include "server/storage/graph_store.h"

namespace biclique::server {
namespace {

using Lines = std::set<std::string>;

absl::StatusOr<uint64_t> Checksum(const fs::path& path) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(),
                                                                       XXH3_freeState);
  XXH3_64bits_reset(state.get());
  std::ifstream file(path, std::ios::binary);
  std::string piece(size_t{1} << 20, '\0');
  while (file.read(piece.data(), std::ssize(piece)).gcount() > 0) {
    XXH3_64bits_update(state.get(), piece.data(), file.gcount());
  }
  if (!file.eof()) return absl::ErrnoToStatus(errno, "cannot read " + path.string());
  return XXH3_64bits_digest(state.get());
}

// The name, size and checksum of each of the database's files.
absl::StatusOr<Lines> Inventory(const std::string& folder) {
  Lines lines;
  std::error_code error;
  for (const auto& file : fs::directory_iterator(folder + "/db", error)) {
    const std::string name = file.path().filename();
    if (name == "BACKUP" || name == "LOCK" || name.starts_with('.')) continue;
    BICLIQUE_ASSIGN(const uint64_t checksum, Checksum(file));
    lines.insert(fmt::format("{} {} {:016x}", name, file.file_size(error), checksum));
  }
  if (error) return absl::ErrnoToStatus(error.value(), "cannot read " + folder);
  return lines;
}

absl::Status CheckInventory(const std::string& backup, const Lines& listed) {
  BICLIQUE_ASSIGN(const Lines found, Inventory(backup));
  std::vector<std::string> differing;
  std::ranges::set_symmetric_difference(listed, found, std::back_inserter(differing));
  if (differing.empty()) return absl::OkStatus();
  return Error(Code::kDataLoss, "the file {} is missing or is not the one that BACKUP lists",
               Quote(differing[0].substr(0, differing[0].find(' '))));
}

absl::Status RequireBackup(const std::string& backup) {
  if (Exists(BackupMarkIn(backup))) return absl::OkStatus();
  return Error(Code::kFailedPrecondition,
               "{} is not a backup; give the path that `biclique backup` printed", backup);
}

}  // namespace

absl::StatusOr<uint64_t> WriteBackup(Database& database, const std::string& path) {
  if (Exists(path))
    return Error(Code::kAlreadyExists, "the backup {} already exists; choose another name", path);
  uint64_t bytes = 0;
  const auto fill = [&](const fs::path& folder) -> absl::Status {
    BICLIQUE_TRY(database.CopyTo(folder));
    BICLIQUE_ASSIGN(const Lines lines, Inventory(folder));
    std::string inventory;
    for (const std::string& line : lines) inventory += line + "\n";
    BICLIQUE_TRY(ReplaceFile(BackupMarkIn(folder), inventory));
    for (const auto& file : fs::directory_iterator(folder / "db")) bytes += file.file_size();
    return absl::OkStatus();
  };
  BICLIQUE_TRY(MakeFolder(path, fill));
  return bytes;
}

absl::StatusOr<size_t> CheckBackup(const std::string& backup) {
  BICLIQUE_TRY(RequireBackup(backup));
  Lines listed;
  std::ifstream mark(BackupMarkIn(backup));
  if (!mark) return absl::ErrnoToStatus(errno, "cannot read " + BackupMarkIn(backup));
  for (std::string line; std::getline(mark, line);) listed.insert(line);
  if (!listed.empty()) BICLIQUE_TRY(CheckInventory(backup, listed));

  // The files may have been damaged before they were listed. Format 1 has no list.
  BICLIQUE_ASSIGN(const auto database, Database::Inspect(backup));
  if (database->format() == 0) return absl::DataLossError("it holds no data");
  if (database->format() > 1 && listed.empty()) return absl::DataLossError("BACKUP is empty");
  BICLIQUE_TRY(database->CheckFiles());
  return GraphStore::CheckAll(*database);
}

absl::Status CopyBackup(const std::string& backup, const std::string& data_dir) {
  BICLIQUE_TRY(RequireBackup(backup));
  const fs::path target = fs::path(data_dir) / "db";
  if (Exists(target)) {
    return Error(
        Code::kFailedPrecondition,
        "{} exists, and a restore overwrites nothing; move it away, or choose another --data-dir",
        target.string());
  }
  return MakeFolder(target, [&](const fs::path& folder) {
    for (const auto& file : fs::directory_iterator(fs::path(backup) / "db")) {
      const fs::path copy = folder / file.path().filename();
      fs::copy_file(file.path(), copy);
      fs::permissions(copy, fs::perms::owner_write, fs::perm_options::add);
    }
    return absl::OkStatus();
  });
}

}  // namespace biclique::server

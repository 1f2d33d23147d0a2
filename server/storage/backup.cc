#include "server/storage/backup.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "server/base/status.h"

namespace biclique::server {

namespace {

namespace fs = std::filesystem;

constexpr char kMark[] = "db/BACKUP";

// Of a file or a folder. Throws as the calls of std::filesystem do.
void Sync(const fs::path& path) {
  const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = fd < 0 || fsync(fd) != 0 ? errno : 0;
  if (fd >= 0) close(fd);
  if (error != 0) throw fs::filesystem_error("cannot sync", path, {error, std::generic_category()});
}

// Has `fill` write the folder under a hidden name, and renames it once all of it is on disk.
absl::Status MakeFolder(const fs::path& path,
                        absl::FunctionRef<absl::Status(const fs::path&)> fill) {
  const fs::path partial = path.parent_path() / ("." + path.filename().string() + ".partial");
  absl::Status status;
  try {
    fs::remove_all(partial);
    fs::create_directories(partial);
    fs::permissions(partial, fs::perms::owner_all);
    status = fill(partial);
    if (status.ok()) {
      for (const auto& entry : fs::recursive_directory_iterator(partial)) Sync(entry.path());
      Sync(partial);
      fs::rename(partial, path);
      Sync(path.parent_path());
    }
  } catch (const fs::filesystem_error& error) {
    status = absl::InternalError(error.code().message());
  }
  if (status.ok()) return status;
  std::error_code ignored;
  fs::remove_all(partial, ignored);
  return Error(Code::kFailedPrecondition,
               "cannot write {}: {}; check the folder's permissions and free space", path.string(),
               MessageOf(status));
}

bool Exists(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

}  // namespace

absl::StatusOr<uint64_t> WriteBackup(Database& database, const std::string& path) {
  if (Exists(path))
    return Error(Code::kAlreadyExists, "the backup {} already exists; choose another name", path);
  uint64_t bytes = 0;
  const auto fill = [&](const fs::path& folder) {
    BICLIQUE_TRY(database.Checkpoint(folder / "db"));
    if (!std::ofstream(folder / kMark)) return absl::InternalError("cannot mark it as a backup");
    for (const auto& file : fs::directory_iterator(folder / "db")) bytes += file.file_size();
    return absl::OkStatus();
  };
  BICLIQUE_TRY(MakeFolder(path, fill));
  return bytes;
}

absl::Status CopyBackup(const std::string& backup, const std::string& data_dir) {
  if (!IsBackup(backup)) {
    return Error(Code::kFailedPrecondition,
                 "{} is not a backup; give the path that `biclique backup` printed", backup);
  }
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

bool IsBackup(const std::string& data_dir) { return Exists(fs::path(data_dir) / kMark); }

absl::Status UnmarkBackup(const std::string& data_dir) {
  const fs::path mark = fs::path(data_dir) / kMark;
  try {
    fs::remove(mark);
    Sync(mark.parent_path());
  } catch (const fs::filesystem_error& error) {
    return Error(Code::kFailedPrecondition, "cannot remove {}: {}", mark.string(),
                 error.code().message());
  }
  return absl::OkStatus();
}

}  // namespace biclique::server

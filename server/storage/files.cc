#include "server/storage/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

#include "server/base/status.h"

namespace biclique::server {
namespace {

void Require(bool done, const fs::path& path) {
  if (!done) throw fs::filesystem_error("", path, {errno, std::generic_category()});
}

// Of a file or a folder.
void Sync(const fs::path& path) {
  const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool synced = fd >= 0 && fsync(fd) == 0;
  if (fd >= 0) close(fd);
  Require(synced, path);
}

absl::Status WriteError(const fs::path& path, const std::string& cause) {
  return Error(Code::kFailedPrecondition,
               "cannot write {}: {}; check the folder's permissions and free space", path.string(),
               cause);
}

// Runs `change`, and syncs the folder around `path`.
absl::Status Durably(const fs::path& path, absl::FunctionRef<void()> change) {
  try {
    change();
    Sync(path.parent_path());
  } catch (const fs::filesystem_error& error) {
    return WriteError(path, error.code().message());
  }
  return absl::OkStatus();
}

fs::path PartialOf(const fs::path& path) {
  return path.parent_path() / ("." + path.filename().string() + ".partial");
}

}  // namespace

bool Exists(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

absl::Status MakeFolder(const fs::path& path,
                        absl::FunctionRef<absl::Status(const fs::path&)> fill) {
  const fs::path partial = PartialOf(path);
  absl::Status filled;
  absl::Status status = Durably(path, [&] {
    fs::remove_all(partial);
    fs::create_directories(partial);
    fs::permissions(partial, fs::perms::owner_all);
    filled = fill(partial);
    if (!filled.ok()) return;
    for (const auto& entry : fs::recursive_directory_iterator(partial)) Sync(entry.path());
    Sync(partial);
    fs::rename(partial, path);
  });
  std::error_code ignored;
  fs::remove_all(partial, ignored);
  if (filled.ok()) return status;
  return absl::IsDataLoss(filled) ? filled : WriteError(path, MessageOf(filled));
}

absl::Status ReplaceFile(const fs::path& path, std::string_view contents) {
  return Durably(path, [&] {
    const fs::path partial = PartialOf(path);
    Require((std::ofstream(partial) << contents).flush().good(), partial);
    Sync(partial);
    fs::rename(partial, path);
  });
}

absl::Status RenameFile(const fs::path& from, const fs::path& to) {
  return Durably(to, [&] { fs::rename(from, to); });
}

absl::Status RemoveFile(const fs::path& path) {
  return Durably(path, [&] { fs::remove(path); });
}

absl::Status InheritOwner(const fs::path& folder) {
  if (geteuid() != 0) return absl::OkStatus();
  return Durably(folder, [&] {
    struct stat owner = {};
    Require(stat(folder.parent_path().c_str(), &owner) == 0, folder);
    if (owner.st_uid == 0) return;
    for (const auto& file : fs::directory_iterator(folder)) {
      Require(lchown(file.path().c_str(), owner.st_uid, owner.st_gid) == 0, file);
    }
    Require(lchown(folder.c_str(), owner.st_uid, owner.st_gid) == 0, folder);
  });
}

}  // namespace biclique::server

// Changes to files that survive a power cut whole or not at all.
#pragma once

#include <filesystem>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace biclique::server {

namespace fs = std::filesystem;

bool Exists(const fs::path& path);

// Has `fill`, which may throw as std::filesystem does, write the folder under a hidden name, and
// renames it once all of it is on disk.
absl::Status MakeFolder(const fs::path& path,
                        absl::FunctionRef<absl::Status(const fs::path&)> fill);
absl::Status ReplaceFile(const fs::path& path, std::string_view contents);
// Within one folder.
absl::Status RenameFile(const fs::path& from, const fs::path& to);
absl::Status RemoveFile(const fs::path& path);

// If the process is root, gives `folder` and its files to the owner of the folder around it.
absl::Status InheritOwner(const fs::path& folder);

}  // namespace biclique::server

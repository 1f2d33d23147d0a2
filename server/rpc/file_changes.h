// Notices that files have been replaced or edited, also behind symbolic links.
#pragma once

#include <fmt/core.h>
#include <sys/stat.h>

#include <string>
#include <utility>
#include <vector>

namespace biclique::server {

class FileChanges {
 public:
  explicit FileChanges(std::vector<std::string> paths) : paths_(std::move(paths)) {}

  // True once for each change, at the second look that sees it, since a writer may be in the
  // middle.
  bool Settled() {
    const std::string before = std::exchange(seen_, Look());
    return before == seen_ && std::exchange(taken_, seen_) != seen_;
  }

 private:
  std::string Look() const {
    std::string state;
    for (const std::string& path : paths_) {
      struct stat file = {};
      if (stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) continue;
      state += fmt::format("{} {} {} {};", file.st_ino, file.st_size, file.st_ctim.tv_sec,
                           file.st_ctim.tv_nsec);
    }
    return state;
  }

  const std::vector<std::string> paths_;
  std::string seen_ = Look();
  std::string taken_ = seen_;
};

}  // namespace biclique::server

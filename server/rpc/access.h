// Who may connect, and who may make which call.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "server/base/mutex.h"
#include "server/config.h"

namespace biclique::server {

// Each may do all that the ones before it may.
enum class Role : uint8_t { kRead, kWrite, kAdmin };

// FAILED_PRECONDITION if `config` listens beyond loopback without the protection that this takes.
absl::Status CheckExposure(const Config& config);

// The bearer tokens of a file with lines `ROLE TOKEN`. Keeps only their hashes. Thread-safe.
class Tokens {
 public:
  // With no path, every call is allowed.
  explicit Tokens(std::string path) : path_(std::move(path)) {}

  // Reads the file. After a failure, which never quotes the file, the tokens are as they were.
  absl::Status Load();

  // `header` is the value of `authorization`, or empty.
  absl::Status Check(std::string_view header, Role needed) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Entry {
    Digest digest;
    Role role;
  };

  static Digest Hash(std::string_view token);

  const std::string path_;
  mutable Mutex mutex_;
  std::vector<Entry> entries_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

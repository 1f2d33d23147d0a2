// Splits a file or standard input into lines.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace biclique::formats {

// Reads ahead only what is already there, so it suits pipes. Not thread-safe.
class LineReader {
 public:
  static constexpr size_t kMaxLineBytes = size_t{16} << 20;

  using IdleCallback = std::function<absl::Status()>;

  // "-" is standard input. `on_idle`, if set, runs before a wait for more input.
  static absl::StatusOr<std::unique_ptr<LineReader>> Open(const std::string& path,
                                                          IdleCallback on_idle);
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;
  ~LineReader();

  // The next line, without its LF or a byte order mark, valid until the next call. False at the
  // end and on failure; status() tells which.
  bool Next(std::string_view& line);
  const absl::Status& status() const { return status_; }

  // Of the last line returned, from 1.
  uint64_t number() const { return number_; }
  // "FILE:LINE: problem".
  absl::Status ErrorAt(uint64_t line, const std::string& problem) const;

 private:
  LineReader(int fd, std::string name, IdleCallback on_idle);
  void Fill();

  int fd_;
  std::string name_;
  IdleCallback on_idle_;
  std::vector<char> buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
  bool exhausted_ = false;
  uint64_t number_ = 0;
  absl::Status status_;
};

}  // namespace biclique::formats

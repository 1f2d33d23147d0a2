// The one way in which files become edge updates.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/types.h"

namespace biclique::formats {

struct ReadOptions {
  // "whitespace", "tsv" or "csv". Empty detects it.
  std::string format = {};
  // The left and the right column, by header name or by number from 1. Empty means the first two.
  std::vector<std::string> columns = {};
  // The first row names the columns. Implied by a column that is given by name.
  bool header = false;
  // What a line without a `+` or `-` field does.
  Operation operation = Operation::kInsert;
  // Makes a delete an error.
  bool inserts_only = false;
  // Updates that start before this line are skipped.
  uint64_t from_line = 0;
  // Runs before the reader waits for a pipe that has gone quiet. Its error ends the stream.
  std::function<absl::Status()> on_idle = {};
};

// Where the longest name of some input is, to point at when a daemon refuses its length.
struct LongestName {
  size_t bytes = 0;
  uint64_t line = 0;
};

// Updates together with the memory of their names. Moving it keeps the views valid.
class UpdateBuffer {
 public:
  // Copies the names of the update on `line`.
  void Add(const EdgeUpdate& update, uint64_t line);
  void Clear();
  // Makes room for about this many updates.
  void Reserve(size_t updates);

  std::span<const EdgeUpdate> updates() const { return updates_; }
  size_t size() const { return updates_.size(); }
  LongestName longest() const { return longest_; }

 private:
  std::vector<EdgeUpdate> updates_;
  std::vector<std::vector<char>> blocks_;
  size_t used_ = 0;  // Of the last block.
  LongestName longest_;
};

// A stream of updates whose names are non-empty UTF-8. Not thread-safe.
class UpdateReader {
 public:
  virtual ~UpdateReader() = default;

  // Replaces the contents of `out` with the next `limit` updates: fewer at the end of the input,
  // none after it. An error names the file and the line, and ends the stream.
  virtual absl::Status Read(size_t limit, UpdateBuffer& out) = 0;

  // The `from_line` that continues after the updates read so far.
  virtual uint64_t next_line() const = 0;
};

// "-" is standard input.
absl::StatusOr<std::unique_ptr<UpdateReader>> OpenReader(const std::string& path,
                                                         const ReadOptions& options);

absl::StatusOr<UpdateBuffer> ReadAll(const std::string& path, const ReadOptions& options);

}  // namespace biclique::formats

// The one way in which files become edge updates.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/formats/update_buffer.h"
#include "core/options.h"
#include "core/types.h"

namespace biclique::formats {

// What `format` takes, for help and errors.
inline constexpr char kFormatNames[] =
    "edges, csv, tsv, whitespace, konect, snap, mtx, pajek, dimacs, cxt, matrix, transactions, "
    "adjacency or jsonl";

// What is left empty is detected. docs/files.md says how.
struct ReadOptions {
  std::string format = {};
  // One character, "::", "tab" or "space".
  std::string separator = {};
  std::string encoding = {};
  // Left, right and perhaps time, by header name or by number from 1.
  std::vector<std::string> columns = {};
  // Whether the first row is to be skipped as a header.
  std::optional<bool> header = {};
  // Lines to drop before anything is detected.
  uint64_t skip_lines = 0;
  // Goes before the number of a row that has no name, such as a transaction.
  std::string row_prefix = {};

  // Of the graph that the updates are for. With `times`, every insert must have one.
  Kind kind = Kind::kBipartite;
  bool times = false;
  // What a line without a `+` or `-` field does.
  Operation operation = Operation::kInsert;
  // Makes a delete an error.
  bool inserts_only = false;
  // Updates that start before this line are skipped.
  uint64_t from_line = 0;
  // How long one Read waits for a pipe. Unset means until it has its updates.
  std::optional<std::chrono::milliseconds> max_wait = {};
  // Is told each thing that the reader decides, such as "edges.csv: skipped line 1 as a header".
  std::function<void(const std::string&)> on_note = {};
};

// A stream of updates whose names are non-empty UTF-8. Not thread-safe.
class UpdateReader {
 public:
  virtual ~UpdateReader() = default;

  // Replaces the contents of `out` with the next `limit` updates: fewer at the end of the input, or
  // after `max_wait`. An error names the file and the line, and ends the stream.
  virtual absl::Status Read(size_t limit, UpdateBuffer& out) = 0;
  virtual bool ended() const = 0;
  // The last line of the updates read so far, and the `from_line` that continues after them. These
  // are equal if that line holds further updates.
  virtual uint64_t last_line() const = 0;
  virtual uint64_t next_line() const = 0;
};

// "-" is standard input.
absl::StatusOr<std::unique_ptr<UpdateReader>> OpenReader(const std::string& path,
                                                         const ReadOptions& options);

absl::StatusOr<UpdateBuffer> ReadAll(const std::string& path, const ReadOptions& options);

}  // namespace biclique::formats

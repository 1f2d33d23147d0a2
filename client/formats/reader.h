// The one way in which files become edge updates.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/formats/read_options.h"
#include "client/formats/report.h"
#include "client/formats/update_buffer.h"

namespace biclique::formats {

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
  virtual const ReadReport& report() const = 0;
};

// Checks the options, and gives the format its usual name.
absl::StatusOr<ReadOptions> Settle(const ReadOptions& options);

// "-" is standard input.
absl::StatusOr<std::unique_ptr<UpdateReader>> OpenReader(const std::string& path,
                                                         const ReadOptions& options);

absl::StatusOr<UpdateBuffer> ReadAll(const std::string& path, const ReadOptions& options);

}  // namespace biclique::formats

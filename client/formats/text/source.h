// A stream of bytes.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace biclique::formats {

using Deadline = std::chrono::steady_clock::time_point;
inline constexpr Deadline kNever = Deadline::max();

class Source {
 public:
  virtual ~Source() = default;

  // Some bytes, valid until the next call, or none at the end. DEADLINE_EXCEEDED, which a later
  // call may get past, if a pipe has nothing by `deadline`.
  virtual absl::StatusOr<std::string_view> Next(Deadline deadline) = 0;
};

// The text of a file, or of standard input for "-": decompressed, and converted to UTF-8 from
// `encoding` or from the one that its first bytes mark.
absl::StatusOr<std::unique_ptr<Source>> OpenText(const std::string& path,
                                                 const std::string& encoding);

}  // namespace biclique::formats

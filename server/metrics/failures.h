// Counts the calls that ended with an error.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "absl/status/status.h"

namespace biclique::server {

using FailureCounts =
    std::array<std::atomic<uint64_t>, static_cast<size_t>(absl::StatusCode::kUnauthenticated) + 1>;

// By status code, for the whole process.
inline FailureCounts& FailedCalls() {
  static FailureCounts counts;
  return counts;
}

}  // namespace biclique::server

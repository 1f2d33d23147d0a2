// The end of a benchmark's program.
#pragma once

#include <cstdio>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"

namespace biclique::bench {

// Prints a failure, and returns the exit status.
inline int Exit(const absl::Status& status) {
  if (!status.ok()) absl::FPrintF(stderr, "%s\n", status.message());
  return status.ok() ? 0 : 1;
}

}  // namespace biclique::bench

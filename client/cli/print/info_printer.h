// Writes what a graph is.
#pragma once

#include "absl/status/statusor.h"
#include "client/cli/print/output.h"
#include "client/types.h"

namespace biclique::cli {

const char* KindName(Kind kind);

// Returns the error, if there is no graph to print.
absl::Status PrintInfo(const absl::StatusOr<client::GraphInfo>& info, Record record);

}  // namespace biclique::cli

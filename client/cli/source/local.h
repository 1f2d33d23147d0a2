// What the commands that need no daemon share.
#pragma once

#include "client/cli/options/arguments.h"

namespace biclique::cli {

// The timeout runs from this call.
Execution ExecutionOf(const Arguments& arguments);

// All updates of `file`, after which the reader's notes are shown.
absl::StatusOr<formats::UpdateBuffer> ReadFile(const std::string& file,
                                               const formats::ReadOptions& read, Output& out);

}  // namespace biclique::cli

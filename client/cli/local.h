// What the commands that need no daemon share.
#pragma once

#include "client/cli/commands.h"
#include "core/frozen_graph.h"

namespace biclique::cli {

// The timeout runs from this call.
Execution ExecutionOf(const Arguments& arguments);

// All updates of `file`, after which the reader's notes are shown.
absl::StatusOr<formats::UpdateBuffer> ReadFile(const std::string& file,
                                               const formats::ReadOptions& read, Output& out);

// The graph in --file.
absl::StatusOr<FrozenGraph> FreezeFile(const Arguments& arguments, Output& out);

}  // namespace biclique::cli

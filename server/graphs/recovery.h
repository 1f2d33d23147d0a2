// Brings a stored graph back into memory.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "core/engine.h"
#include "server/storage/graph_store.h"
#include "server/writing/writer.h"

namespace biclique::server {

// Loads the snapshot and replays the edge log after it. If either is missing or damaged, rebuilds
// from the edges. DATA_LOSS if those are damaged too. Of `limits`, only max_search_work applies.
// Replay also stores the parts that a crash took. If it cannot, the history of `graph` is cut.
absl::StatusOr<Recovered> Recover(GraphStore store, storage::GraphRecord& graph,
                                  const Budget& limits, const Execution& execution);

// An engine without edges, with the options and the secret of `graph`.
absl::StatusOr<std::unique_ptr<Engine>> EmptyEngine(const storage::GraphRecord& graph);

}  // namespace biclique::server

// Drops the oldest part of a graph's history.
#pragma once

#include <cstddef>
#include <cstdint>

#include "server/storage/graph_store.h"

namespace biclique::server {

// Adds the deletes of at most `most` steps and revisions to `writes`, and notes them in `graph`.
// The steps up to the revision `stored` can be read.
absl::Status Trim(const GraphStore& store, const Retention& retention, uint64_t stored, size_t most,
                  storage::GraphRecord& graph, Database::WriteSet& writes);

}  // namespace biclique::server

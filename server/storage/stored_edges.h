// Lists a graph's edges from the disk alone, with no index.
#pragma once

#include "core/engine.h"
#include "server/storage/database.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// What to do if the edge log lacks a revision.
enum class Gaps : uint8_t { kFail, kSkip };

// Visits each edge of `graph`, which is the record that `pin` sees, in no particular order. It
// holds the edge log and the checkpoint's names in memory. In a general graph the lesser name is
// the left one.
absl::Status ForEachStoredEdge(const Database& database, const Database::Pin& pin,
                               const storage::GraphRecord& graph, EdgeVisitor visit,
                               Gaps gaps = Gaps::kFail);

// Loads them, and the graph's clock, into an empty engine. Nothing may write to the graph
// meanwhile.
absl::Status LoadStoredEdges(const Database& database, const storage::GraphRecord& graph, Gaps gaps,
                             Engine& engine, const Budget& budget, const Execution& execution);

}  // namespace biclique::server

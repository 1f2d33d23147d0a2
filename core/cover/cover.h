// Covers the edges of a bipartite graph with few bicliques.
#pragma once

#include "core/frozen_graph.h"

namespace biclique::cover {

// `graph` lists its bicliques at the minimum sizes of the query.
absl::StatusOr<CoverTotal> FindCover(const FrozenGraph& graph, const CoverQuery& query,
                                     const Execution& execution, CoverVisitor visit);

}  // namespace biclique::cover

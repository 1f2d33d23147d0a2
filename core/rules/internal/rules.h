// Association rules between the right vertices of a bipartite graph.
#pragma once

#include "core/frozen_graph.h"

namespace biclique::rules {

// Returns their number. `baskets` is that of the left vertices with an edge.
absl::StatusOr<uint64_t> FindRules(const FrozenGraph& graph, uint64_t baskets,
                                   const RuleQuery& query, const Execution& execution,
                                   RuleVisitor visit);

}  // namespace biclique::rules

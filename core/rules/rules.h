// Association rules between the right vertices of a bipartite graph.
#pragma once

#include "core/frozen_graph.h"

namespace biclique::rules {

// `baskets` is that of the left vertices with an edge.
absl::StatusOr<RuleTotal> FindRules(const FrozenGraph& graph, uint64_t baskets,
                                    const RuleQuery& query, const Execution& execution,
                                    RuleVisitor visit);

}  // namespace biclique::rules

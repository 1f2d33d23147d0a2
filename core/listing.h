// Lists the maximal groups of a graph, of whichever family and kind.
#pragma once

#include "absl/status/statusor.h"
#include "core/frozen_graph.h"

namespace biclique {

// Only counts if `visit` is null. `required` are the query's vertices.
absl::StatusOr<GroupCount> ListGroups(const FrozenGraph& frozen, Family family,
                                      const GroupQuery& query, const VertexSets& required,
                                      const Execution& execution, const GroupVisitor* visit);

}  // namespace biclique

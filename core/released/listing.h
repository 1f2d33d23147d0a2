// Lists the maximal groups of a frozen graph. For programs of release 1.0.
#pragma once

#include "core/frozen_graph.h"
#include "core/groups/listing.h"

namespace biclique {

inline absl::StatusOr<GroupCount> ListGroups(const FrozenGraph& frozen, Family family,
                                             const GroupQuery& query, const VertexSets& required,
                                             const Execution& execution,
                                             const GroupVisitor* visit) {
  return SearchGroups({frozen.options(), frozen.graph(), frozen.labels().keys()}, family, query,
                      required, execution, visit);
}

}  // namespace biclique

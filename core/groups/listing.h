// Lists the maximal groups of a graph, of whichever family and kind.
#pragma once

#include "absl/status/statusor.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"
#include "core/queries.h"

namespace biclique {

struct SearchedGraph {
  const GraphOptions& options;
  const Graph& graph;
  const Keys& keys;
};

// Those vertices of the query's `any` and `without` that the graph has.
struct VertexLists {
  std::optional<std::vector<VertexId>> any = {};
  std::vector<VertexId> without = {};
};

// Only counts if `visit` is null. `required` are the query's vertices.
absl::StatusOr<GroupCount> SearchGroups(const SearchedGraph& frozen, Family family,
                                        const GroupQuery& query, const VertexSets& required,
                                        const Execution& execution, const GroupVisitor* visit,
                                        const VertexLists& lists = {});

}  // namespace biclique

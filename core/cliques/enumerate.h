// Static enumeration of maximal cliques: one small problem for each vertex, in degeneracy order
// (Eppstein, Löffler and Strash).
#pragma once

#include <cstdint>

#include "core/base/meter.h"
#include "core/graph/graph.h"
#include "core/search/collector.h"

namespace biclique {

struct CliqueQuery {
  const Graph& graph;
  const Keys& keys;
  uint32_t min_size;  // At least 2.
  Vertices required = {};
};

// `output` is not kKept.
absl::Status EnumerateCliques(const CliqueQuery& query, int threads, Meter& meter, Output output,
                              FoundVisitor visit);

}  // namespace biclique

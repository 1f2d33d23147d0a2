// Answers about cores that take one pass of peeling, and no index.
#pragma once

#include <cstdint>

#include "core/graph/graph.h"
#include "core/results.h"

namespace biclique {

// The members of one core. Both bounds are at least 1.
VertexSets PeelCore(const Graph& graph, CoreBounds bounds);

// δ: the highest k whose (k,k)-core is not empty.
uint32_t Degeneracy(const Graph& graph);

}  // namespace biclique

// The change of a batch, by enumerating round it before and after.
//
// Star by star, a biclique can be found again for each star that it meets, and some that are found
// never outlive the batch. This way each costs the same whatever the batch, so it takes over when
// the steps have found about as many bicliques as the graph holds.
#pragma once

#include <span>

#include "absl/status/status.h"
#include "core/base/arena.h"
#include "core/bicliques/kernel.h"
#include "core/graph/graph.h"
#include "core/options.h"

namespace biclique {

struct RecomputeInput {
  const Graph& graph;  // Before the batch.
  const Keys& keys;
  MinSizes min;
  uint32_t copies;  // Of each biclique, which the budget counts once.
  std::span<const Edge> inserted;
  std::span<const Edge> deleted;
};

// Fills `change`, which is empty, with groups whose members lie in `members`.
absl::Status Recompute(const RecomputeInput& input, const Budget& budget, Kernel& kernel,
                       Meter& meter, Arena<VertexId>& members, GroupChange& change);

}  // namespace biclique

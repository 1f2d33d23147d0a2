// Compares what the indexes hold with a recomputation from the edges. For programs of release 1.0.
#pragma once

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/frozen_graph.h"
#include "core/search/census.h"
#include "core/stats.h"

namespace biclique {

// Each is unset unless it is tracked.
struct Claims {
  struct Maximum {
    VertexSets best;
    uint64_t upper_bound;
  };
  std::optional<Census> bicliques;
  std::optional<Census> cliques;
  std::optional<Census> cores;
  std::optional<Maximum> maximum;
};

absl::StatusOr<std::vector<IndexCheck>> Check(const Claims& claims, const FrozenGraph& frozen,
                                              const Execution& execution);

}  // namespace biclique

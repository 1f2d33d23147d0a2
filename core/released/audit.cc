#include "core/released/audit.h"

#include "core/base/status_macros.h"
#include "core/cores/core_follower.h"
#include "core/groups/group_indexes.h"
#include "core/maximum/maximum_tracker.h"

namespace biclique {

absl::StatusOr<std::vector<IndexCheck>> Check(const Claims& claims, const FrozenGraph& frozen,
                                              const Execution& execution) {
  const GraphOptions& options = frozen.options();
  const Graph& graph = frozen.graph();
  const Keys& keys = frozen.labels().keys();
  std::vector<IndexCheck> checks;
  const auto keep = [&](const absl::StatusOr<IndexCheck>& check) {
    if (check.ok()) checks.push_back(*check);
    return check.status();
  };
  if (const auto& kept = claims.bicliques) {
    BICLIQUE_TRY(keep(CheckFamily(Family::kBicliques, *kept, options, graph, keys, execution)));
  }
  if (const auto& kept = claims.cliques) {
    BICLIQUE_TRY(keep(CheckFamily(Family::kCliques, *kept, options, graph, keys, execution)));
  }
  if (claims.cores) BICLIQUE_TRY(keep(CheckCores(*claims.cores, graph, execution)));
  if (const auto& kept = claims.maximum) {
    BICLIQUE_TRY(keep(CheckMaximum(kept->best, kept->upper_bound,
                                   {options.min_left, options.min_right}, graph, keys, execution)));
  }
  return checks;
}

}  // namespace biclique

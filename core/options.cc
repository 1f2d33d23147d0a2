#include "core/options.h"

#include <algorithm>

namespace biclique {

absl::StatusOr<GraphOptions> Resolve(GraphOptions options) {
  if (options.kind == Kind::kGeneral) {
    return absl::UnimplementedError("general graphs are not supported; use a bipartite graph");
  }
  if (options.track == Tracked{})
    options.track = {.bicliques = true, .cores = true, .maximum = true};
  if (options.track.cliques) {
    return absl::InvalidArgumentError(
        "a bipartite graph cannot track cliques; track bicliques, cores or maximum, or create the "
        "graph with --kind general");
  }
  if (options.min_size != 0) {
    return absl::InvalidArgumentError(
        "--min-size is for general graphs; a bipartite graph takes --min-left and --min-right");
  }
  options.min_left = std::max(options.min_left, 1U);
  options.min_right = std::max(options.min_right, 1U);
  return options;
}

}  // namespace biclique

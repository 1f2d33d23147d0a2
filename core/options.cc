#include "core/options.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"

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

absl::Status CheckTracked(const GraphOptions& options, Index index) {
  const Tracked& track = options.track;
  const auto position = static_cast<size_t>(index);
  if (std::array{track.bicliques, track.cores, track.maximum, track.cliques}[position]) {
    return absl::OkStatus();
  }
  const char* name = std::array{"bicliques", "cores", "maximum", "cliques"}[position];
  const Kind only = index == Index::kCliques ? Kind::kGeneral : Kind::kBipartite;
  if (index != Index::kBicliques && options.kind != only) {
    return absl::FailedPreconditionError(
        absl::StrCat("the graph does not track ", name, ": that takes a graph of --kind ",
                     only == Kind::kGeneral ? "general" : "bipartite"));
  }
  return absl::FailedPreconditionError(
      absl::StrCat("the graph does not track ", name,
                   "; add it to --track, with `biclique alter` for a stored graph"));
}

absl::Status CheckCoreQuery(const GraphOptions& options, CoreBounds bounds) {
  if (bounds.alpha == 0 || bounds.beta == 0) {
    return absl::InvalidArgumentError("alpha and beta must both be at least 1");
  }
  return CheckTracked(options, Index::kCores);
}

}  // namespace biclique

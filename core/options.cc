#include "core/options.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace biclique {

uint32_t GraphOptions::RaisedOf(const EffectiveSizes& all) const {
  if (kind == Kind::kGeneral) return all.min_size;
  return raise == Side::kRight ? all.min_right : all.min_left;
}

GraphOptions GraphOptions::RaisedTo(uint32_t size) const {
  GraphOptions raised = *this;
  if (kind == Kind::kGeneral) {
    raised.min_size = size;
  } else {
    (raise == Side::kRight ? raised.min_right : raised.min_left) = size;
  }
  return raised;
}

absl::Status CheckSizesFit(Kind kind, uint32_t min_left, uint32_t min_right, uint32_t min_size) {
  if (kind == Kind::kBipartite && min_size != 0) {
    return absl::InvalidArgumentError(
        "--min-size is for general graphs; a bipartite graph takes --min-left and --min-right");
  }
  if (kind == Kind::kGeneral && (min_left != 0 || min_right != 0)) {
    return absl::InvalidArgumentError(
        "--min-left and --min-right are for bipartite graphs; a general graph takes --min-size");
  }
  return absl::OkStatus();
}

namespace {

absl::Status ResolveKeep(GraphOptions& options) {
  if (options.kept() > GraphOptions::kMostKept) {
    return absl::InvalidArgumentError(absl::StrCat("--keep is at most ", GraphOptions::kMostKept,
                                                   "; leave it out to list every group"));
  }
  if (options.raise && options.kind == Kind::kGeneral) {
    return absl::InvalidArgumentError(
        "--raise is for bipartite graphs; a general graph raises its one minimum size");
  }
  if (options.raise && options.kept() == 0) {
    return absl::InvalidArgumentError("--raise names the side that --keep raises; add --keep N");
  }
  if (options.kept() == 0) {
    options.keep.reset();
  } else if (options.kind == Kind::kBipartite) {
    options.raise = options.raise.value_or(Side::kLeft);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<GraphOptions> Resolve(GraphOptions options) {
  BICLIQUE_TRY(ResolveKeep(options));
  BICLIQUE_TRY(CheckSizesFit(options.kind, options.min_left, options.min_right, options.min_size));
  if (options.window < 0) return absl::InvalidArgumentError("the window must be longer than zero");
  if (!options.suspends()) options.on_overflow = Overflow::kRefuse;
  Tracked& track = options.track;
  if (options.kind == Kind::kGeneral) {
    if (track.cores || track.maximum || track.rings) {
      return absl::InvalidArgumentError(
          "a general graph cannot track cores, maximum or rings; track cliques or bicliques, or "
          "create "
          "the "
          "graph with --kind bipartite");
    }
    track.cliques = track.cliques || !track.bicliques;
    options.min_size = std::max(options.min_size, 1U);
    return options;
  }
  if (track.cliques) {
    return absl::InvalidArgumentError(
        "a bipartite graph cannot track cliques; track bicliques, cores, maximum or rings, or "
        "create the "
        "graph with --kind general");
  }
  if (track == Tracked{}) track = {.bicliques = true, .cores = true, .maximum = true};
  options.min_left = std::max(options.min_left, 1U);
  options.min_right = std::max(options.min_right, 1U);
  return options;
}

absl::Status CheckTracked(const GraphOptions& options, Index index) {
  const IndexInfo& info = kIndexInfos[static_cast<size_t>(index)];
  if (options.track.*info.tracked) return absl::OkStatus();
  const std::string name(info.name);
  if (info.only.value_or(options.kind) != options.kind) {
    return absl::FailedPreconditionError(
        absl::StrCat("the graph does not track ", name, ": that takes a graph of --kind ",
                     info.only == Kind::kGeneral ? "general" : "bipartite"));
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

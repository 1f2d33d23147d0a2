#include "core/audit.h"

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/bicliques/biclique_index.h"
#include "core/bicliques/double_cover.h"
#include "core/cliques/clique_index.h"
#include "core/cores/core_index.h"
#include "core/graph/matrix.h"
#include "core/maximum/maximum_index.h"

namespace biclique {
namespace {

IndexCheck Compare(Index index, const char* things, const Census& kept, const Census& recomputed) {
  if (kept == recomputed) {
    return {index, true, absl::StrCat(kept.count, " ", things, " kept and recomputed")};
  }
  return {index, false,
          absl::StrCat(kept.count, " ", things, " kept, ", recomputed.count, " recomputed",
                       kept.count == recomputed.count ? ", but not the same ones" : "")};
}

absl::StatusOr<Census> RecountBicliques(const FrozenGraph& frozen, MinSizes min,
                                        const Execution& execution) {
  if (frozen.options().kind == Kind::kBipartite) {
    return BicliqueIndex::Recount(frozen.graph(), frozen.labels().keys(), min, 1, execution);
  }
  DoubleCover cover;
  cover.Build(frozen.graph(), frozen.labels().keys());
  const uint32_t min_size = frozen.options().min_size;
  return BicliqueIndex::Recount(cover.graph(), cover.keys(), {min_size, min_size}, 2, execution);
}

absl::StatusOr<IndexCheck> CheckMaximum(const Claims::Maximum& claim, const FrozenGraph& frozen,
                                        MinSizes min, const Execution& execution) {
  const Graph& graph = frozen.graph();
  const VertexSets& best = claim.best;
  const uint64_t edges = best.left().size() * best.right().size();
  for (const Side side : kSides) {
    if (edges > 0 && (best[side].size() < min[side] ||
                      CommonNeighbors(graph, best[Opposite(side)]) != best[side])) {
      return IndexCheck{Index::kMaximum, false,
                        "the kept one is no maximal biclique of the minimum sizes"};
    }
  }
  // An inexact maximum is one whose search takes too long, so only a short one is tried.
  const bool exact = edges == claim.upper_bound;
  Leaders found(graph, frozen.labels().keys(), {min, 1});
  Meter meter(execution, exact ? Budget::Unlimited().max_work : Budget().max_search_work);
  SearchGraph(graph, {}, found, meter);
  if (!meter.out_of_work()) BICLIQUE_TRY(meter.status());
  if (exact) {
    return IndexCheck{Index::kMaximum, found.best() == edges,
                      absl::StrCat(edges, " edges kept, ", found.best(), " recomputed")};
  }
  return IndexCheck{Index::kMaximum, found.best() <= claim.upper_bound,
                    absl::StrCat("inexact: ", edges, " to ", claim.upper_bound, " edges kept, ",
                                 meter.stopped() ? "at least " : "", found.best(), " recomputed")};
}

}  // namespace

absl::StatusOr<std::vector<IndexCheck>> Check(const Claims& claims, const FrozenGraph& frozen,
                                              const Execution& execution) {
  const MinSizes min = {frozen.options().min_left, frozen.options().min_right};
  std::vector<IndexCheck> checks;
  if (claims.bicliques) {
    const auto census = RecountBicliques(frozen, min, execution);
    BICLIQUE_TRY(census.status());
    checks.push_back(Compare(Index::kBicliques, "bicliques", *claims.bicliques, *census));
  }
  if (claims.cliques) {
    CliqueIndex rebuilt(frozen.graph(), frozen.labels().keys(), frozen.options().min_size);
    BICLIQUE_TRY(rebuilt.Build(Budget::Unlimited(), execution));
    checks.push_back(Compare(Index::kCliques, "cliques", *claims.cliques, rebuilt.TakeCensus()));
  }
  if (claims.cores) {
    CoreIndex rebuilt(frozen.graph());
    rebuilt.Build();
    checks.push_back(Compare(Index::kCores, "core numbers", *claims.cores, rebuilt.TakeCensus()));
  }
  if (claims.maximum) {
    auto check = CheckMaximum(*claims.maximum, frozen, min, execution);
    BICLIQUE_TRY(check.status());
    checks.push_back(*std::move(check));
  }
  return checks;
}

}  // namespace biclique

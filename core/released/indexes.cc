#include "core/released/indexes.h"

#include <utility>

#include "core/base/status_macros.h"
#include "core/released/audit.h"

namespace biclique {

Indexes::Indexes(const GraphOptions& options, const NamedGraph& named)
    : GroupIndexes(options, named.graph(), named.labels().keys()) {
  if (options.track.cores) cores = std::make_unique<CoreIndex>(named.graph());
  if (options.track.maximum) {
    maximum = std::make_unique<MaximumIndex>(named.graph(), named.labels().keys(),
                                             MinSizes{options.min_left, options.min_right});
  }
}

absl::Status Indexes::Build(const NamedGraph&, const Budget& budget, const Execution& execution) {
  BICLIQUE_TRY(GroupIndexes::Build(budget, execution));
  if (cores) cores->Build();
  if (maximum) maximum->Build(budget.max_search_work, execution);
  return absl::OkStatus();
}

absl::Status Indexes::Apply(NamedGraph& named, Change& change, const Budget& budget,
                            const Execution& execution) {
  BICLIQUE_TRY(GroupIndexes::Apply(change, budget, execution));
  const std::span<const Edge> inserted = change.inserted;
  const std::span<const Edge> deleted = change.deleted;
  Graph& graph = named.graph();
  if (cores) {
    cores->Update(graph, inserted, deleted);
  } else {
    graph.Update(inserted, deleted);
  }
  if (maximum) maximum->Update(inserted, deleted, budget.max_search_work, execution);
  return absl::OkStatus();
}

void Indexes::AddTo(EngineStats& stats) const {
  GroupIndexes::AddTo(stats);
  if (cores) {
    stats.degeneracy = cores->degeneracy();
    stats.core_bytes = cores->bytes();
  }
  if (maximum) {
    stats.maximum_edges = maximum->best_edges();
    stats.maximum_exact = maximum->exact();
  }
}

Audit Indexes::PrepareAudit(std::shared_ptr<const FrozenGraph> frozen) const {
  Claims claims;
  if (bicliques) claims.bicliques = bicliques->TakeCensus();
  if (cliques) claims.cliques = cliques->TakeCensus();
  if (cores) claims.cores = cores->TakeCensus();
  if (maximum) {
    claims.maximum = {maximum->best() != nullptr ? maximum->best()->sides : VertexSets(),
                      maximum->upper_bound()};
  }
  return [claims = std::move(claims), frozen = std::move(frozen)](const Execution& execution) {
    return Check(claims, *frozen, execution);
  };
}

void Indexes::Save(ArchiveWriter& out) const {
  GroupIndexes::Save(out);
  if (cores) cores->Save(out);
  if (maximum) maximum->Save(out);
}

void Indexes::Restore(const NamedGraph&, ArchiveReader& in) {
  GroupIndexes::Restore(in);
  if (cores) cores->Restore(in);
  if (maximum) maximum->Restore(in);
}

}  // namespace biclique

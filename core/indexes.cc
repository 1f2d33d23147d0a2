#include "core/indexes.h"

#include <utility>

#include "core/audit.h"
#include "core/base/status_macros.h"

namespace biclique {

Indexes::Indexes(const GraphOptions& options, const NamedGraph& named) {
  const Graph& graph = named.graph();
  const Keys& keys = named.labels().keys();
  const MinSizes min = {options.min_left, options.min_right};
  if (options.track.bicliques) bicliques = std::make_unique<BicliqueIndex>(graph, keys, min);
  if (options.track.cores) cores = std::make_unique<CoreIndex>(graph);
  if (options.track.maximum) maximum = std::make_unique<MaximumIndex>(graph, keys, min);
}

absl::Status Indexes::Build(const Budget& budget, const Execution& execution) {
  if (bicliques) BICLIQUE_TRY(bicliques->Build(budget, execution));
  if (cores) cores->Build();
  if (maximum) maximum->Build(budget.max_search_work, execution);
  return absl::OkStatus();
}

absl::Status Indexes::Apply(Graph& graph, Change& change, const Budget& budget,
                            const Execution& execution) {
  const std::span<const Edge> inserted = change.inserted;
  const std::span<const Edge> deleted = change.deleted;
  // Whatever can refuse the batch comes first, while the graph is unchanged.
  if (bicliques) {
    BICLIQUE_TRY(bicliques->Apply(inserted, deleted, budget, execution, change.bicliques));
    bicliques->Commit(inserted, deleted);
  }
  if (cores) {
    cores->Update(graph, inserted, deleted);
  } else {
    graph.Update(inserted, deleted);
  }
  if (maximum) maximum->Update(inserted, deleted, cores.get(), budget.max_search_work, execution);
  return absl::OkStatus();
}

void Indexes::AddTo(EngineStats& stats) const {
  if (bicliques) {
    stats.bicliques = bicliques->size();
    stats.signature_bytes += bicliques->bytes();
    stats.name_bytes += bicliques->vertex_bytes();
  }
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
  if (bicliques) bicliques->Save(out);
  if (cores) cores->Save(out);
  if (maximum) maximum->Save(out);
}

void Indexes::Restore(ArchiveReader& in) {
  if (bicliques) bicliques->Restore(in);
  if (cores) cores->Restore(in);
  if (maximum) maximum->Restore(in);
}

}  // namespace biclique

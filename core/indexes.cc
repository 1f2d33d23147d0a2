#include "core/indexes.h"

#include <utility>

#include "core/audit.h"
#include "core/base/status_macros.h"

namespace biclique {

Indexes::Indexes(const GraphOptions& options, const NamedGraph& named) {
  const Graph& graph = named.graph();
  const Keys& keys = named.labels().keys();
  const MinSizes min = {options.min_left, options.min_right};
  if (options.track.bicliques && options.kind == Kind::kGeneral) {
    cover = std::make_unique<DoubleCover>();
    bicliques = std::make_unique<BicliqueIndex>(cover->graph(), cover->keys(),
                                                MinSizes{options.min_size, options.min_size}, 2);
  } else if (options.track.bicliques) {
    bicliques = std::make_unique<BicliqueIndex>(graph, keys, min);
  }
  if (options.track.cliques) cliques = std::make_unique<CliqueIndex>(graph, keys, options.min_size);
  if (options.track.cores) cores = std::make_unique<CoreIndex>(graph);
  if (options.track.maximum) maximum = std::make_unique<MaximumIndex>(graph, keys, min);
}

absl::Status Indexes::Build(const NamedGraph& named, const Budget& budget,
                            const Execution& execution) {
  if (cliques) BICLIQUE_TRY(cliques->Build(budget, execution));
  if (cover) cover->Build(named.graph(), named.labels().keys());
  if (bicliques) BICLIQUE_TRY(bicliques->Build(budget, execution));
  if (cores) cores->Build();
  if (maximum) maximum->Build(budget.max_search_work, execution);
  return absl::OkStatus();
}

absl::Status Indexes::Apply(NamedGraph& named, Change& change, const Budget& budget,
                            const Execution& execution) {
  const std::span<const Edge> inserted = change.inserted;
  const std::span<const Edge> deleted = change.deleted;
  // Whatever can refuse the batch comes first, while the graph is unchanged.
  if (cliques) BICLIQUE_TRY(cliques->Apply(inserted, deleted, budget, execution, change.cliques));
  if (cover) {
    cover->Translate(named.labels().keys(), inserted, deleted);
    absl::Status status = bicliques->Apply(cover->inserted(), cover->deleted(), budget, execution,
                                           doubled_, change.cliques);
    if (!status.ok()) {
      if (cliques) cliques->Undo(change.cliques);
      return status;
    }
    cover->Project(doubled_, change.bicliques);
    cover->Commit();
  } else if (bicliques) {
    BICLIQUE_TRY(bicliques->Apply(inserted, deleted, budget, execution, change.bicliques));
  }
  Graph& graph = named.graph();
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
  if (cover) stats.adjacency_bytes += cover->graph().bytes() + cover->keys().bytes();
  if (cliques) {
    stats.cliques = cliques->size();
    stats.signature_bytes += cliques->bytes();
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
  if (bicliques) bicliques->Save(out);
  if (cliques) cliques->Save(out);
  if (cores) cores->Save(out);
  if (maximum) maximum->Save(out);
}

void Indexes::Restore(const NamedGraph& named, ArchiveReader& in) {
  if (cover) cover->Build(named.graph(), named.labels().keys());
  if (bicliques) bicliques->Restore(in);
  if (cliques) cliques->Restore(in);
  if (cores) cores->Restore(in);
  if (maximum) maximum->Restore(in);
}

}  // namespace biclique

#include "core/groups/group_indexes.h"

#include <algorithm>

#include "core/base/status_assign.h"
#include "core/index/tracker.h"

namespace biclique {
namespace {

absl::StatusOr<Census> RecountBicliques(const GraphOptions& options, const Graph& graph,
                                        const Keys& keys, const Execution& execution) {
  if (options.kind == Kind::kBipartite) {
    return BicliqueIndex::Recount(graph, keys, {options.min_left, options.min_right}, 1, execution);
  }
  DoubleCover cover;
  cover.Build(graph, keys);
  return BicliqueIndex::Recount(cover.graph(), cover.keys(), {options.min_size, options.min_size},
                                2, execution);
}

}  // namespace

GroupIndexes::GroupIndexes(const GraphOptions& options, const Graph& graph, const Keys& keys)
    : counted_together_(options.kept() > 0), graph_(&graph), keys_(&keys) {
  if (options.track.bicliques && options.kind == Kind::kGeneral) {
    cover = std::make_unique<DoubleCover>();
    bicliques = std::make_unique<BicliqueIndex>(cover->graph(), cover->keys(),
                                                MinSizes{options.min_size, options.min_size}, 2);
  } else if (options.track.bicliques) {
    bicliques =
        std::make_unique<BicliqueIndex>(graph, keys, MinSizes{options.min_left, options.min_right});
  }
  if (options.track.cliques) cliques = std::make_unique<CliqueIndex>(graph, keys, options.min_size);
}

template <typename Other>
Budget GroupIndexes::Beside(const std::unique_ptr<Other>& other, Budget budget) const {
  if (counted_together_ && other) budget.max_groups -= std::min(budget.max_groups, other->size());
  return budget;
}

uint64_t GroupIndexes::size() const {
  return (bicliques ? bicliques->size() : 0) + (cliques ? cliques->size() : 0);
}

absl::Status GroupIndexes::Build(const Budget& budget, const Execution& execution) {
  if (cliques) BICLIQUE_TRY(cliques->Build(budget, execution));
  if (cover) cover->Build(*graph_, *keys_);
  return bicliques ? bicliques->Build(Beside(cliques, budget), execution) : absl::OkStatus();
}

void GroupIndexes::Adopt(GroupIndexes& other) {
  if (cliques) cliques->Adopt(*other.cliques);
  if (cover) cover->Build(*graph_, *keys_);
  if (bicliques) bicliques->Adopt(*other.bicliques);
}

absl::Status GroupIndexes::Apply(Change& change, const Budget& budget, const Execution& execution) {
  absl::Status status = ApplyToEach(change, budget, execution);
  if (!status.ok()) change.bicliques = change.cliques = {};
  return status;
}

absl::Status GroupIndexes::ApplyToEach(Change& change, const Budget& budget,
                                       const Execution& execution) {
  const std::span<const Edge> inserted = change.inserted;
  const std::span<const Edge> deleted = change.deleted;
  if (cliques)
    BICLIQUE_TRY(
        cliques->Apply(inserted, deleted, Beside(bicliques, budget), execution, change.cliques));
  if (!bicliques) return absl::OkStatus();
  if (!cover) return bicliques->Apply(inserted, deleted, budget, execution, change.bicliques);

  cover->Translate(*keys_, inserted, deleted);
  absl::Status status =
      bicliques->Apply(cover->inserted(), cover->deleted(), Beside(cliques, budget), execution,
                       doubled_, change.cliques);
  if (status.ok()) {
    cover->Project(doubled_, change.bicliques);
    cover->Commit();
  } else if (cliques) {
    cliques->Undo(change.cliques);
  }
  return status;
}

void GroupIndexes::AddTo(EngineStats& stats) const {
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
}

void GroupIndexes::Save(ArchiveWriter& out) const {
  if (bicliques) bicliques->Save(out);
  if (cliques) cliques->Save(out);
}

void GroupIndexes::Restore(ArchiveReader& in) {
  if (cover) cover->Build(*graph_, *keys_);
  if (bicliques) bicliques->Restore(in);
  if (cliques) cliques->Restore(in);
}

absl::StatusOr<IndexCheck> CheckFamily(Family family, const Census& kept,
                                       const GraphOptions& options, const Graph& graph,
                                       const Keys& keys, const Execution& execution) {
  if (family == Family::kCliques) {
    CliqueIndex rebuilt(graph, keys, options.min_size);
    BICLIQUE_TRY(rebuilt.Build(Budget::Unlimited(), execution));
    return Compare(Index::kCliques, "cliques", kept, rebuilt.TakeCensus());
  }
  BICLIQUE_ASSIGN(const Census census, RecountBicliques(options, graph, keys, execution));
  return Compare(Index::kBicliques, "bicliques", kept, census);
}

}  // namespace biclique

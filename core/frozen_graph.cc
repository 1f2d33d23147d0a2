#include "core/frozen_graph.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/cores/peeling.h"
#include "core/graph/named_graph.h"
#include "core/listing.h"
#include "core/maximum/maximum_index.h"

namespace biclique {
namespace {

// The vertices with these names, unless one is unknown.
std::optional<VertexSets> FindAll(const FrozenGraph& frozen, std::span<const std::string> left,
                                  std::span<const std::string> right) {
  const Graph& graph = frozen.graph();
  BySide<absl::flat_hash_set<std::string_view>> missing;
  missing.left().insert(left.begin(), left.end());
  missing[frozen.options().kind == Kind::kGeneral ? Side::kLeft : Side::kRight].insert(
      right.begin(), right.end());
  VertexSets found;
  for (VertexId vertex = 0; !missing.left().empty() || !missing.right().empty(); ++vertex) {
    if (vertex == graph.size()) return std::nullopt;
    const Side side = graph.side(vertex);
    if (graph.Degree(vertex) > 0 && missing[side].erase(frozen.labels().Name(vertex)) != 0) {
      found[side].push_back(vertex);
    }
  }
  return found;
}

}  // namespace

FrozenGraph::FrozenGraph(GraphOptions options, Graph graph, Labels labels)
    : options_(options), graph_(std::move(graph)), labels_(std::move(labels)) {}

absl::StatusOr<Family> FrozenGraph::FamilyOf(const GroupQuery& query) const {
  BICLIQUE_TRY(CheckSizesFit(options_.kind, query.min_left, query.min_right, query.min_size));
  const Family family =
      query.family.value_or(options_.track.cliques ? Family::kCliques : Family::kBicliques);
  BICLIQUE_TRY(
      CheckTracked(options_, family == Family::kCliques ? Index::kCliques : Index::kBicliques));
  return family;
}

absl::StatusOr<GroupCount> FrozenGraph::List(const GroupQuery& query, const Execution& execution,
                                             GroupVisitor visit) const {
  return Search(query, execution, &visit);
}

absl::StatusOr<GroupCount> FrozenGraph::Count(const GroupQuery& query,
                                              const Execution& execution) const {
  return Search(query, execution, nullptr);
}

absl::StatusOr<GroupCount> FrozenGraph::Search(const GroupQuery& query, const Execution& execution,
                                               const GroupVisitor* visit) const {
  const absl::StatusOr<Family> family = FamilyOf(query);
  BICLIQUE_TRY(family.status());
  const std::optional<VertexSets> required = FindAll(*this, query.left, query.right);
  if (!required) return GroupCount();
  return ListGroups(*this, *family, query, *required, execution, visit);
}

absl::StatusOr<Largest> FrozenGraph::FindLargest(const LargestQuery& query,
                                                 const Execution& execution) const {
  BICLIQUE_TRY(CheckTracked(options_, Index::kMaximum));
  if (query.top > LargestQuery::kMostTop) {
    return absl::InvalidArgumentError(
        absl::StrCat("top is at most ", LargestQuery::kMostTop,
                     "; for more, list the bicliques with minimum sizes"));
  }
  Largest largest;
  const std::optional<VertexSets> required = FindAll(*this, query.left, query.right);
  if (!required) return largest;

  const MinSizes min = {query.min_left != 0 ? query.min_left : options_.min_left,
                        query.min_right != 0 ? query.min_right : options_.min_right};
  Leaders leaders(graph_, labels_.keys(), {min, std::max(query.top, 1U), false, *required});
  Meter meter(execution, query.max_work);
  const uint64_t unknown_up_to = SearchGraph(graph_, *required, leaders, meter);
  if (!meter.out_of_work() && !absl::IsDeadlineExceeded(meter.status()))
    BICLIQUE_TRY(meter.status());
  for (const Leader& leader : leaders.list()) largest.bicliques.push_back(leader.Named(labels_));
  largest.exact = unknown_up_to <= leaders.floor();
  largest.upper_bound = std::max(leaders.best(), unknown_up_to);
  return largest;
}

absl::StatusOr<VertexSets> FrozenGraph::PeelCore(CoreBounds bounds) const {
  BICLIQUE_TRY(CheckCoreQuery(options_, bounds));
  return biclique::PeelCore(graph_, bounds);
}

absl::Status FrozenGraph::ForEachEdge(
    absl::FunctionRef<absl::Status(std::string_view, std::string_view)> visit) const {
  for (VertexId vertex = 0; vertex < graph_.size(); ++vertex) {
    if (graph_.side(vertex) != Side::kLeft) continue;
    for (const VertexId neighbor : graph_.Neighbors(vertex)) {
      if (options_.kind == Kind::kGeneral && neighbor < vertex) continue;
      BICLIQUE_TRY(visit(labels_.Name(vertex), labels_.Name(neighbor)));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<FrozenGraph> FreezeEdges(const GraphOptions& options,
                                        std::span<const EdgeUpdate> updates) {
  const absl::StatusOr<GraphOptions> resolved = Resolve(options);
  if (!resolved.ok()) return resolved.status();
  // With no graph to keep a secret in, a fixed one gives the same ids in every run.
  NamedGraph named(options.kind, Secret{});
  Change change;
  named.Translate(updates, change);
  named.graph().Update(change.inserted, {});
  return FrozenGraph(*resolved, std::move(named.graph()), std::move(named.labels()));
}

}  // namespace biclique

#include "core/frozen_graph.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/bicliques/enumerate.h"
#include "core/cores/peeling.h"
#include "core/graph/matrix.h"
#include "core/graph/named_graph.h"
#include "core/maximum/maximum_index.h"

namespace biclique {
namespace {

// The vertices of `side` with these names, unless one is unknown.
std::optional<std::vector<VertexId>> FindAll(const Graph& graph, const Labels& labels, Side side,
                                             std::span<const std::string> names) {
  absl::flat_hash_set<std::string_view> missing(names.begin(), names.end());
  std::vector<VertexId> found;
  for (VertexId vertex = 0; vertex < graph.size() && !missing.empty(); ++vertex) {
    if (graph.side(vertex) == side && graph.Degree(vertex) > 0 &&
        missing.erase(labels.Name(vertex)) != 0) {
      found.push_back(vertex);
    }
  }
  if (!missing.empty()) return std::nullopt;
  return found;
}

}  // namespace

FrozenGraph::FrozenGraph(GraphOptions options, Graph graph, Labels labels)
    : options_(options), graph_(std::move(graph)), labels_(std::move(labels)) {}

absl::StatusOr<Family> FrozenGraph::FamilyOf(const GroupQuery& query) const {
  if (query.family == Family::kCliques) {
    return absl::InvalidArgumentError("a bipartite graph has no cliques; ask for bicliques");
  }
  if (query.min_size != 0) {
    return absl::InvalidArgumentError(
        "--min-size is for general graphs; a bipartite graph takes --min-left and --min-right");
  }
  BICLIQUE_TRY(CheckTracked(options_, Index::kBicliques));
  return Family::kBicliques;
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
  BICLIQUE_TRY(FamilyOf(query).status());
  GroupCount total;
  const auto left = FindAll(graph_, labels_, Side::kLeft, query.left);
  const auto right = FindAll(graph_, labels_, Side::kRight, query.right);
  if (!left || !right) return total;

  const MinSizes min = {std::max(query.min_left, options_.min_left),
                        std::max(query.min_right, options_.min_right)};
  const Enumeration enumeration(MatrixAround(graph_, {*left, *right}), labels_.keys(), min);
  Kernel kernel(execution.threads);
  Meter meter(execution);
  std::vector<Group> groups;
  absl::Status status = enumeration.Run(
      kernel, meter, visit == nullptr ? Output::kCount : Output::kPassing,
      [&](std::span<const Found> run, uint64_t count) {
        const uint64_t wanted =
            query.limit == 0 ? count : std::min(count, query.limit - total.count);
        total.count += wanted;
        if (visit != nullptr && wanted > 0) {
          groups.clear();
          for (const Found& found : run.first(wanted)) groups.push_back(found.ToGroup());
          BICLIQUE_TRY((*visit)(groups));
        }
        total.truncated = wanted < count;
        return total.truncated ? absl::OutOfRangeError("limit reached") : absl::OkStatus();
      });
  if (!status.ok() && !total.truncated) return status;
  return total;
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
  const auto left = FindAll(graph_, labels_, Side::kLeft, query.left);
  const auto right = FindAll(graph_, labels_, Side::kRight, query.right);
  if (!left || !right) return largest;

  const MinSizes min = {query.min_left != 0 ? query.min_left : options_.min_left,
                        query.min_right != 0 ? query.min_right : options_.min_right};
  const VertexSets required = {*left, *right};
  Leaders leaders(graph_, labels_.keys(), {min, std::max(query.top, 1U), false, required});
  Meter meter(execution, query.max_work);
  const uint64_t unknown_up_to = SearchGraph(graph_, required, leaders, meter);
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

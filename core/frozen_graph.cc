#include "core/frozen_graph.h"

#include <algorithm>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_assign.h"
#include "core/cores/core_index.h"
#include "core/cores/peeling.h"
#include "core/cover/cover.h"
#include "core/graph/named_graph.h"
#include "core/graph/undo.h"
#include "core/graph/window.h"
#include "core/groups/listing.h"
#include "core/groups/size_search.h"
#include "core/maximum/maximum_index.h"
#include "core/rings/ring_book.h"
#include "core/rings/ring_search.h"
#include "core/rules/rules.h"

namespace biclique {
namespace {

// The vertices with these names, unless one is unknown.
std::optional<VertexSets> FindAll(const FrozenGraph& frozen, std::span<const std::string> left,
                                  std::span<const std::string> right) {
  VertexSets found;
  for (const Side side : kSides) {
    for (const std::string& name : side == Side::kLeft ? left : right) {
      const std::optional<VertexId> vertex = frozen.Find(side, name);
      if (!vertex) return std::nullopt;
      found[frozen.graph().side(*vertex)].push_back(*vertex);
    }
  }
  for (std::vector<VertexId>& vertices : found.values) {
    std::ranges::sort(vertices);
    vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  }
  return found;
}

absl::Status RequireSides(const GraphOptions& options, const char* who_needs) {
  if (options.kind == Kind::kBipartite) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(who_needs, " a left and a right side; load the edges into a bipartite graph"));
}

std::shared_ptr<const GraphImage> ImageOf(Graph& graph, Labels& labels) {
  NameTable names(labels);
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.Degree(vertex) == 0) continue;
    names.FindOrAdd({graph.side(vertex), labels.Name(vertex)}, [vertex] { return vertex; });
  }
  return std::make_shared<const GraphImage>(graph, labels, names);
}

// Each edge has its highest time since its last delete.
std::shared_ptr<const rings::Timeline> TimelineOf(const NamedGraph::Resolved& updates) {
  rings::TimeChanges times(updates.edges.size());
  for (size_t i = 0; i < updates.edges.size(); ++i) {
    const Time time = (*updates.times)[i];
    const uint64_t key = rings::EdgeKey(HighHalf(updates.edges[i]), LowHalf(updates.edges[i]));
    Time& highest = times.try_emplace(key, time).first->second;
    highest = time == kNoTime ? kNoTime : std::max(highest, time);
  }
  return rings::Timeline().With(times);
}

}  // namespace

FrozenGraph::FrozenGraph(GraphOptions options, std::shared_ptr<const GraphImage> image)
    : options_(std::move(options)), effective_(options_.sizes()), image_(std::move(image)) {}

FrozenGraph::FrozenGraph(GraphOptions options, Graph graph, Labels labels)
    : FrozenGraph(std::move(options), ImageOf(graph, labels)) {}

std::optional<VertexId> FrozenGraph::Find(Side side, std::string_view name) const {
  return image_->Find(options_.kind == Kind::kGeneral ? Side::kLeft : side, name);
}

EdgeUpdate FrozenGraph::UpdateOf(Edge edge) const {
  return {labels().Name(edge.left), labels().Name(edge.right), Operation::kInsert,
          image_->times.Get(edge)};
}

absl::StatusOr<FrozenGraph> FrozenGraph::Rewind(GraphOptions options, Undos undos) const {
  Draft draft(*image_);
  BICLIQUE_TRY(undos([&](std::string_view undo) {
    return Undo(undo, draft) ? absl::OkStatus()
                             : absl::DataLossError("the history of the edges is damaged");
  }));
  return FrozenGraph(std::move(options), draft.Finish());
}

FrozenGraph FrozenGraph::ListedAt(const EffectiveSizes& sizes) const {
  FrozenGraph listed = *this;
  listed.effective_ = sizes;
  return listed;
}

absl::StatusOr<EffectiveSizes> FrozenGraph::FindKeptSizes(const Execution& execution) const {
  if (options_.kept() == 0) return options_.sizes();
  const SizeQuery query = {options_.raised_size(), options_.kept(), Budget::Unlimited().max_work};
  BICLIQUE_ASSIGN(const FittingSize fits,
                  FindFittingSize({options_, graph(), labels().keys()}, query, execution));
  return options_.RaisedTo(fits.size).sizes();
}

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
  BICLIQUE_ASSIGN(const Family family, FamilyOf(query));
  absl::StatusOr<GroupCount> count = GroupCount();
  if (const std::optional<VertexSets> required = FindAll(*this, query.left, query.right)) {
    const GraphOptions listed = options_.RaisedTo(options_.RaisedOf(effective_));
    VertexLists lists = {.without = FindKnown(query.without)};
    if (query.any) lists.any = FindKnown(*query.any);
    count = SearchGroups({listed, graph(), labels().keys()}, family, query, *required, execution,
                         visit, lists);
  }
  if (count.ok() && options_.kept() > 0) count->effective = effective_;
  return count;
}

std::vector<VertexId> FrozenGraph::FindKnown(const VertexNames& names) const {
  std::vector<VertexId> found;
  for (const Side side : kSides) {
    for (const std::string& name : names[side]) {
      if (const std::optional<VertexId> vertex = Find(side, name)) found.push_back(*vertex);
    }
  }
  return found;
}

absl::StatusOr<CoverTotal> FrozenGraph::FindCover(const CoverQuery& query,
                                                  const Execution& execution,
                                                  CoverVisitor visit) const {
  BICLIQUE_TRY(RequireSides(options_, "a cover needs"));
  const GraphOptions listed = {.track = {.bicliques = true},
                               .min_left = std::max(query.min_left, 1U),
                               .min_right = std::max(query.min_right, 1U)};
  return cover::FindCover({listed, image_}, query, execution, visit);
}

absl::StatusOr<RuleTotal> FrozenGraph::FindRules(const RuleQuery& query, const Execution& execution,
                                                 RuleVisitor visit,
                                                 std::optional<uint64_t> baskets) const {
  BICLIQUE_TRY(RequireSides(options_, "rules need"));
  uint64_t counted = 0;
  for (VertexId vertex = 0; !baskets && vertex < graph().size(); ++vertex)
    counted += graph().Degree(vertex) > 0 && graph().side(vertex) == Side::kLeft ? 1 : 0;
  return rules::FindRules(*this, baskets.value_or(counted), query, execution, visit);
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
  Leaders leaders(graph(), labels().keys(), {min, std::max(query.top, 1U), false, *required});
  Meter meter(execution, query.max_work);
  LargestSearch search;
  search.on_progress = query.on_progress;
  const uint64_t unknown_up_to =
      SearchGraph(graph(), *required, leaders, meter, execution.threads, search);
  if (!meter.out_of_work() && !absl::IsDeadlineExceeded(meter.status()))
    BICLIQUE_TRY(meter.status());
  for (const Leader& leader : leaders.list()) largest.bicliques.push_back(leader.Named(labels()));
  largest.exact = unknown_up_to <= leaders.floor();
  largest.upper_bound = std::max(leaders.best(), unknown_up_to);
  return largest;
}

absl::StatusOr<std::vector<Ring>> FrozenGraph::FindRings(size_t top,
                                                         const Execution& execution) const {
  return FindRings(top, {}, execution);
}

absl::StatusOr<std::vector<Ring>> FrozenGraph::FindRings(size_t top,
                                                         std::span<const std::string> ignored,
                                                         const Execution& execution) const {
  if (!options_.within.empty() && times_ == nullptr) {
    return absl::FailedPreconditionError(
        "this frozen graph has no times; ask its engine for the rings, or use FreezeEdges");
  }
  rings::Scene scene = rings::Scene::For(options_, {});
  scene.image = image_;
  scene.times = times_;
  for (const std::string& name : ignored) {
    for (const Side side : kSides) {
      if (const auto vertex = Find(side, name)) scene.ignored.insert(*vertex);
    }
  }
  return rings::SearchRings(std::move(scene), top, execution);
}

FrozenGraph FrozenGraph::Within(const Ring& ring) const {
  const VertexSets members = rings::MembersOf(ring, *image_);
  std::vector<EdgeUpdate> edges;
  for (const VertexId left : members.left()) {
    for (const VertexId right : graph().Neighbors(left)) {
      if (Contains(members.right(), right))
        edges.push_back({labels().Name(left), labels().Name(right)});
    }
  }
  NamedGraph named(options_.kind, labels().secret());
  Change change;
  named.Translate(edges, change);
  named.graph().Update(change.inserted, {});
  GraphOptions options = options_;
  const bool general = options.kind == Kind::kGeneral;
  options.track = {.bicliques = true, .maximum = !general, .cliques = general};
  options.keep = 0;
  return {options, named.Image()};
}

absl::StatusOr<VertexSets> FrozenGraph::PeelCore(CoreBounds bounds) const {
  BICLIQUE_TRY(CheckCoreQuery(options_, bounds));
  return biclique::PeelCore(graph(), bounds);
}

absl::StatusOr<std::vector<CoreBounds>> FrozenGraph::CoreNumbers(Side side, std::string_view name,
                                                                 const Execution& execution) const {
  BICLIQUE_TRY(CheckTracked(options_, Index::kCores));
  const std::optional<VertexId> vertex = Find(side, name);
  if (!vertex) return NoSuchVertex(side, name);
  CoreIndex index(graph());
  BICLIQUE_TRY(index.Build(execution));
  return index.Numbers(*vertex);
}

absl::Status FrozenGraph::ForEachEdge(
    absl::FunctionRef<absl::Status(std::string_view, std::string_view)> visit) const {
  return ForEachUpdate([&](const EdgeUpdate& edge) { return visit(edge.left, edge.right); });
}

absl::Status FrozenGraph::ForEachUpdate(
    absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit) const {
  for (VertexId vertex = 0; vertex < graph().size(); ++vertex) {
    if (graph().side(vertex) != Side::kLeft) continue;
    const auto take = [&](VertexId other, std::optional<Time> time) {
      if (options_.kind == Kind::kGeneral && other < vertex) return absl::OkStatus();
      EdgeUpdate update = UpdateOf({vertex, other});
      update.time = time.value_or(update.time);
      return visit(update);
    };
    if (times_ == nullptr) {
      for (const VertexId other : graph().Neighbors(vertex)) BICLIQUE_TRY(take(other, {}));
    } else {
      for (const rings::Stamp& stamp : times_->Of(vertex))
        BICLIQUE_TRY(take(stamp.other, stamp.time()));
    }
  }
  return absl::OkStatus();
}

absl::Status NoSuchVertex(Side side, std::string_view name) {
  return absl::NotFoundError(
      absl::StrCat("no ", side == Side::kLeft ? "left" : "right", " vertex \"",
                   absl::Utf8SafeCHexEscape(absl::string_view(name.data(), name.size())),
                   "\" has an edge; check the name and its side"));
}

absl::StatusOr<FrozenGraph> FreezeRuns(
    const GraphOptions& options,
    absl::FunctionRef<absl::StatusOr<std::span<const EdgeUpdate>>()> next) {
  BICLIQUE_ASSIGN(const GraphOptions resolved, Resolve(options));
  // With no graph to keep a secret in, a fixed one gives the same ids in every run.
  NamedGraph named(options.kind, Secret{});
  NamedGraph::Resolved updates;
  if (!resolved.within.empty()) updates.times.emplace();
  while (true) {
    BICLIQUE_ASSIGN(const std::span<const EdgeUpdate> run, next());
    if (run.empty()) break;
    if (updates.times) BICLIQUE_TRY(CheckTimed(run));
    // Room that stays unused is never touched, whereas each doubling would touch new pages.
    if (updates.edges.size() + run.size() > updates.edges.capacity() &&
        updates.edges.size() < 4'000'000)
      updates.edges.reserve((16 * updates.edges.size()) + run.size());
    named.Resolve(run, updates);
  }
  const auto times = updates.times ? TimelineOf(updates) : nullptr;
  Change change;
  named.Conclude(std::move(updates), change);
  named.graph().Update(change.inserted, {});
  FrozenGraph frozen(resolved, named.Image());
  frozen.times_ = times;
  return frozen;
}

absl::StatusOr<FrozenGraph> FreezeEdges(const GraphOptions& options,
                                        std::span<const EdgeUpdate> updates) {
  return FreezeRuns(options, [&] { return std::exchange(updates, {}); });
}

}  // namespace biclique

// The groups take up to three enumerations: one state fills a set of signatures, the other finds
// those that are not in it, and the first then those that are left. If few edges have changed, they
// enumerate only the blocks round those edges.
#include "core/graph_diff.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "core/base/sort.h"
#include "core/base/status_assign.h"
#include "core/graph/draft.h"
#include "core/search/matrix.h"
#include "core/search/signature_set.h"
#include "core/search/vertex_marks.h"

namespace biclique {
namespace {

// The id in `other` of a vertex of `own`. An id may have passed to another name.
std::optional<VertexId> Twin(const FrozenGraph& own, const FrozenGraph& other, VertexId vertex) {
  if (vertex < other.graph().size() && other.graph().Degree(vertex) > 0 &&
      own.labels().keys()[vertex] == other.labels().keys()[vertex]) {
    return vertex;
  }
  return other.Find(own.graph().side(vertex), own.labels().Name(vertex));
}

// The same for an edge. Unset if `other` lacks it.
std::optional<Edge> Twin(const FrozenGraph& own, const FrozenGraph& other, Edge edge) {
  const std::optional<VertexId> left = Twin(own, other, edge.left);
  const std::optional<VertexId> right = left ? Twin(own, other, edge.right) : std::nullopt;
  if (!right || !other.graph().HasEdge(*left, *right)) return std::nullopt;
  return other.EdgeBetween(*left, *right);
}

absl::StatusOr<std::vector<Edge>> EdgesOnlyIn(const FrozenGraph& own, const FrozenGraph& other,
                                              const Execution& execution) {
  constexpr VertexId kVerticesPerPoll = 4096;
  const Graph& graph = own.graph();
  std::vector<Edge> edges;
  for (VertexId left = 0; left < graph.size(); ++left) {
    if (left % kVerticesPerPoll == 0) BICLIQUE_TRY(execution.Poll());
    const Vertices neighbors = graph.Neighbors(left);
    const bool shared =
        left < other.graph().size() && neighbors.data() == other.graph().Neighbors(left).data();
    if (shared || graph.side(left) != Side::kLeft) continue;
    for (const VertexId right : neighbors) {
      const Edge edge = {left, right};
      if (own.EdgeBetween(left, right) == edge && !Twin(own, other, edge)) edges.push_back(edge);
    }
  }
  return edges;
}

// The vertices of `graph` with just these edges.
Graph Subgraph(const Graph& graph, std::span<const Edge> edges) {
  Graph part;
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    part.AddVertex(vertex, graph.side(vertex));
  }
  part.Update(edges, {});
  return part;
}

// Adds to `block` the edges between the neighbours of one end of `edge` and those of the other. Any
// group with that edge has only such edges. Returns the steps that it took.
uint64_t AddBlock(const FrozenGraph& frozen, Edge edge, VertexMarks& marks,
                  absl::flat_hash_set<uint64_t>& block) {
  constexpr uint64_t kStepsPerInsert = 10;
  const Graph& graph = frozen.graph();
  BySide<uint64_t> scans = {};
  for (const Side side : kSides) {
    for (const VertexId vertex : graph.Neighbors(edge[side])) scans[side] += graph.Degree(vertex);
  }
  const Side side = scans.left() < scans.right() ? Side::kLeft : Side::kRight;
  const Vertices marked = graph.Neighbors(edge[Opposite(side)]);
  uint64_t steps = scans[side] + (3 * marked.size());
  marks.Add(marked);
  for (const VertexId one : graph.Neighbors(edge[side])) {
    for (const VertexId other : graph.Neighbors(one)) {
      if (!marks.Has(other)) continue;
      const Edge inside = frozen.EdgeBetween(one, other);
      block.insert(PackKey(inside.left, inside.right));
      steps += kStepsPerInsert;
    }
  }
  marks.Clear(marked);
  return steps;
}

// About as many as the searches round these vertices read.
uint64_t EdgesNear(const FrozenGraph& frozen, const VertexNames& names) {
  uint64_t edges = 0;
  for (const VertexId vertex : frozen.FindKnown(names)) {
    for (const VertexId next : frozen.graph().Neighbors(vertex))
      edges += frozen.graph().Degree(next);
  }
  return edges;
}

// A clique has only a left side.
bool IsMaximal(const Graph& graph, Vertices left, Vertices right) {
  if (right.empty()) return CommonNeighbors(graph, left).empty();
  return CommonNeighbors(graph, left, right.size()).size() == right.size() &&
         CommonNeighbors(graph, right, left.size()).size() == left.size();
}

// Tells why a group of one state is not listed in the other.
class FateJudge {
 public:
  FateJudge(const FrozenGraph& own, const FrozenGraph& other, std::span<const Edge> own_edges,
            std::span<const Edge> other_edges)
      : own_(own), other_(other), other_edges_(other_edges) {
    if (!own_edges.empty()) changed_ = Subgraph(own.graph(), own_edges);
    marks_.Reserve(changed_.size());
  }

  bool HasChangedEdge(const Group& group) {
    if (changed_.edges() == 0) return false;
    const auto degrees = [&](Vertices side) {
      uint64_t sum = 0;
      for (const VertexId vertex : side) sum += changed_.Degree(vertex);
      return sum;
    };
    Vertices scanned = group.left();
    Vertices marked = group.right().empty() ? group.left() : group.right();
    if (degrees(scanned) > degrees(marked)) std::swap(scanned, marked);
    marks_.Add(marked);
    const bool has = std::ranges::any_of(scanned, [&](VertexId vertex) {
      return std::ranges::any_of(changed_.Neighbors(vertex),
                                 [&](VertexId other) { return marks_.Has(other); });
    });
    marks_.Clear(marked);
    return has;
  }

  // For a maximal group without a changed edge. So only a vertex with a new edge to it can extend
  // it.
  bool IsMaximalInOther(const Group& group) {
    const Graph& graph = other_.graph();
    if (!gained_) gained_ = Subgraph(graph, other_edges_);
    VertexSets twins;
    uint64_t candidates = 0;
    uint64_t scanned = 0;  // By IsMaximal.
    for (const Side side : kSides) {
      uint64_t least = UINT32_MAX;
      for (const VertexId vertex : group[side]) {
        const VertexId twin = twins[side].emplace_back(*Twin(own_, other_, vertex));
        candidates += gained_->Degree(twin);
        least = std::min<uint64_t>(least, graph.Degree(twin));
      }
      if (!twins[side].empty()) scanned += least;
    }
    if (candidates > scanned) return IsMaximal(graph, twins.left(), twins.right());
    for (const std::vector<VertexId>& members : twins.values) {
      const auto extends = [&](VertexId vertex) {
        return std::ranges::all_of(members,
                                   [&](VertexId member) { return graph.HasEdge(vertex, member); });
      };
      for (const VertexId member : members) {
        if (std::ranges::any_of(gained_->Neighbors(member), extends)) return false;
      }
    }
    return true;
  }

 private:
  const FrozenGraph& own_;
  const FrozenGraph& other_;
  const std::span<const Edge> other_edges_;
  Graph changed_;
  std::optional<Graph> gained_;  // Of `other_edges_`.
  VertexMarks marks_;
};

bool ListsFamily(const FrozenGraph& frozen, Family family) {
  const Tracked& track = frozen.options().track;
  return family == Family::kCliques ? track.cliques : track.bicliques;
}

bool IsLargeEnough(const Group& group, const EffectiveSizes& sizes) {
  return group.left_size >= std::max(sizes.min_left, sizes.min_size) &&
         (group.right_size == 0 || group.right_size >= std::max(sizes.min_right, sizes.min_size));
}

}  // namespace

absl::StatusOr<GraphDiff> GraphDiff::Between(FrozenGraph from, FrozenGraph to,
                                             const Execution& execution) {
  GraphDiff diff(std::move(from), std::move(to));
  auto& states = diff.states_;
  for (const int i : {0, 1}) {
    BICLIQUE_ASSIGN(states[i].own, EdgesOnlyIn(states[i].frozen, states[1 - i].frozen, execution));
  }
  return diff;
}

absl::Status GraphDiff::ForEachUpdate(
    absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit) const {
  const FrozenGraph& from = states_[0].frozen;
  const FrozenGraph& to = states_[1].frozen;
  const auto erase = [&](Edge edge) {
    return visit(
        {from.labels().Name(edge.left), from.labels().Name(edge.right), Operation::kDelete});
  };
  std::vector<Edge> inserted = states_[1].own;
  for (const Edge edge : states_[0].own) BICLIQUE_TRY(erase(edge));
  const EdgeTimes& before = from.image_->times;
  const EdgeTimes& after = to.image_->times;
  for (VertexId left = 0; left < before.size(); ++left) {
    if (before.Of(left).data() == after.Of(left).data()) continue;
    for (const EdgeTimes::Entry& entry : before.Of(left)) {
      const std::optional<Edge> twin = Twin(from, to, Edge{left, entry.right});
      if (!twin || after.Get(*twin) == entry.time) continue;
      if (after.Get(*twin) < entry.time) BICLIQUE_TRY(erase({left, entry.right}));
      inserted.push_back(*twin);
    }
  }
  for (const Edge edge : inserted) BICLIQUE_TRY(visit(to.UpdateOf(edge)));
  return absl::OkStatus();
}

absl::StatusOr<std::vector<FrozenGraph>> GraphDiff::Narrowed(const GroupQuery& query,
                                                             const Execution& execution) const {
  constexpr uint64_t kStepsPerPoll = 1'000'000;
  // Beyond this, the blocks would cost more than they save.
  constexpr uint64_t kStepsPerEdge = 200;
  const uint64_t edges =
      std::max(states_[0].frozen.graph().edges(), states_[1].frozen.graph().edges());
  const uint64_t searched =
      query.any ? std::min(edges, EdgesNear(states_[1].frozen, *query.any)) : edges;
  std::array<absl::flat_hash_set<uint64_t>, 2> blocks;
  std::vector<FrozenGraph> parts;
  uint64_t steps = 0;
  for (const int i : {0, 1}) {
    VertexMarks marks;
    marks.Reserve(states_[i].frozen.graph().size());
    for (const Edge edge : states_[i].own) {
      const uint64_t polls = steps / kStepsPerPoll;
      steps += AddBlock(states_[i].frozen, edge, marks, blocks[i]);
      if (steps > kStepsPerEdge * searched || blocks[i].size() > edges / 2) return parts;
      if (steps / kStepsPerPoll > polls) BICLIQUE_TRY(execution.Poll());
    }
  }
  for (const int i : {0, 1}) {
    const FrozenGraph& frozen = states_[i].frozen;
    std::vector<Edge> kept;
    for (const uint64_t key : blocks[i]) kept.push_back({HighHalf(key), LowHalf(key)});
    for (const uint64_t key : blocks[1 - i]) {
      const auto twin = Twin(states_[1 - i].frozen, frozen, Edge{HighHalf(key), LowHalf(key)});
      if (twin && !blocks[i].contains(PackKey(twin->left, twin->right))) kept.push_back(*twin);
    }
    std::ranges::sort(kept);
    Draft draft(*frozen.image_);
    draft.graph = Subgraph(frozen.graph(), kept);
    parts.push_back(FrozenGraph(frozen.options(), draft.Finish()).ListedAt(frozen.effective()));
  }
  return parts;
}

absl::Status GraphDiff::ForEachGroup(Family family, GroupQuery query, uint64_t max_groups,
                                     const Execution& execution, Visitor visit) const {
  query.family = family;
  query.limit = 0;
  const FrozenGraph& from = states_[0].frozen;
  const FrozenGraph& to = states_[1].frozen;
  const bool same_rules =
      from.effective() == to.effective() && ListsFamily(from, family) == ListsFamily(to, family);
  if (same_rules && states_[0].own.empty() && states_[1].own.empty()) return absl::OkStatus();
  std::vector<FrozenGraph> parts;
  if (same_rules) {
    BICLIQUE_ASSIGN(parts, Narrowed(query, execution));
  }

  // Calls `take(group)` for each group of a state, with its signature prefetched in `known`.
  SignatureSet known;
  const auto enumerate = [&](int state, auto take) -> absl::Status {
    const FrozenGraph& searched = parts.empty() ? states_[state].frozen : parts[state];
    if (!ListsFamily(searched, family)) return absl::OkStatus();
    uint64_t groups = 0;
    const auto take_run = [&](std::span<const Group> run) {
      groups += run.size();
      if (groups > max_groups) {
        return absl::ResourceExhaustedError(absl::StrCat(
            "there are more than ", max_groups,
            " groups to compare; give higher minimum sizes or a vertex, or raise --max-groups"));
      }
      absl::Status status;
      known.Prefetching(
          run.size(), [&](size_t i) { return run[i].signature; },
          [&](size_t i, Signature) { status = status.ok() ? take(run[i]) : status; });
      return status;
    };
    return searched.List(query, execution, take_run).status();
  };
  // Reports those groups of a state that `differs` picks.
  const auto report = [&](int state, auto differs) {
    const FrozenGraph& own = states_[state].frozen;
    const bool added = state == 1;
    FateJudge judge(own, states_[1 - state].frozen,
                    added && parts.empty() ? std::span<const Edge>() : states_[state].own,
                    states_[1 - state].own);
    return enumerate(state, [&](const Group& group) {
      if (!differs(group.signature)) return absl::OkStatus();
      GroupFate fate = GroupFate::kBroken;
      if (!judge.HasChangedEdge(group)) {
        // An edge outside the blocks may extend it.
        if (!parts.empty() && !IsMaximal(own.graph(), group.left(), group.right())) {
          return absl::OkStatus();
        }
        const bool unlisted = !ListsFamily(to, family) || !IsLargeEnough(group, to.effective());
        fate = !added && unlisted && judge.IsMaximalInOther(group) ? GroupFate::kTooSmall
                                                                   : GroupFate::kSubsumed;
      }
      return visit(added ? GroupFate::kAdded : fate, group, own.labels());
    });
  };

  const int twice = from.graph().edges() <= to.graph().edges() ? 0 : 1;
  BICLIQUE_TRY(enumerate(twice, [&](const Group& group) {
    known.Insert(group.signature);
    return absl::OkStatus();
  }));
  BICLIQUE_TRY(report(1 - twice, [&](Signature signature) { return !known.Erase(signature); }));
  if (known.size() == 0) return absl::OkStatus();
  return report(twice, [&](Signature signature) { return known.Contains(signature); });
}

}  // namespace biclique

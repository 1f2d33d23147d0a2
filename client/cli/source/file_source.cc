#include "absl/strings/str_format.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/graph_source.h"
#include "client/formats/read_ahead.h"
#include "core/base/status_assign.h"
#include "core/engine.h"

namespace biclique::cli {
namespace {

absl::StatusOr<FrozenGraph> FreezeFile(const Arguments& arguments, Output& out) {
  GraphOptions wanted = arguments.options;
  // Nothing is kept of a file, so asking for a family is as good as tracking it.
  if (wanted.track == Tracked{} && arguments.query.family == Family::kBicliques)
    wanted.track.bicliques = true;
  BICLIQUE_ASSIGN(const auto options, Resolve(wanted));
  BICLIQUE_TRY(arguments.CheckVerticesFit(options.kind));
  Progress progress("reading");
  BICLIQUE_ASSIGN(auto reader, formats::OpenReader(arguments.file.value_or("-"),
                                                   arguments.ReadFor(options, out)));
  formats::ReadAhead runs(std::move(reader), arguments.threads > 1);
  uint64_t loops = 0;
  auto graph = FreezeRuns(options, [&] {
    auto run = runs.Next();
    if (run.ok()) loops += CountLoops(options.kind, *run);
    return run;
  });
  progress.End();
  if (!graph.ok()) return graph;
  out.FlushNotes();
  if (loops > 0) {
    out.Note(absl::StrFormat("dropped %d %s from a vertex to itself", loops,
                             loops == 1 ? "loop" : "loops"));
  }
  return graph;
}

class GraphInFile final : public GraphSource {
 public:
  GraphInFile(const Arguments& arguments, Execution execution, FrozenGraph graph,
              std::vector<std::string> ignored)
      : arguments_(arguments),
        execution_(std::move(execution)),
        graph_(std::move(graph)),
        ignored_(std::move(ignored)) {}

  absl::StatusOr<Answer<GraphOptions>> Options() const override {
    return Answer<GraphOptions>{graph_.options()};
  }

  absl::StatusOr<GroupCount> List(uint64_t limit,
                                  const client::GroupCallback* visit) const override {
    BICLIQUE_ASSIGN(const auto graph, Searched());
    BICLIQUE_TRY(CheckShapeFits(graph.options().kind, arguments_.shape));
    BICLIQUE_ASSIGN(GroupQuery query, arguments_.Query());
    query.limit = limit;
    if (visit == nullptr) return graph.Count(query, execution_);
    BICLIQUE_ASSIGN(const auto family, graph.FamilyOf(query));
    std::vector<std::string_view> names(graph.labels().size());
    for (VertexId vertex = 0; vertex < names.size(); ++vertex) {
      names[vertex] = graph.labels().Name(vertex);
    }
    return graph.List(query, execution_, [&](std::span<const Group> groups) {
      for (const Group& group : groups) {
        BICLIQUE_TRY((*visit)({.family = family,
                               .id = {},
                               .left = {names.data(), group.left()},
                               .right = {names.data(), group.right()},
                               .shape = arguments_.shape,
                               .totals = {group.left_size, group.right_size}}));
      }
      return absl::OkStatus();
    });
  }

  absl::StatusOr<Answer<Largest>> FindLargest(uint32_t top, bool /*wait*/,
                                              SearchProgress on_progress) const override {
    BICLIQUE_ASSIGN(const auto graph, Searched());
    BICLIQUE_ASSIGN(auto largest, graph.FindLargest({.top = top,
                                                     .left = arguments_.query.left,
                                                     .right = arguments_.query.right,
                                                     .on_progress = std::move(on_progress)},
                                                    execution_));
    return Answer<Largest>{std::move(largest)};
  }

  absl::StatusOr<Answer<CoverTotal>> FindCover(CoverQuery query,
                                               CoverVisitor visit) const override {
    if (arguments_.timeout) query.max_search_work = query.max_work;
    BICLIQUE_ASSIGN(const CoverTotal total, graph_.FindCover(query, execution_, visit));
    return Answer<CoverTotal>{total};
  }

  absl::StatusOr<RuleTotal> FindRules(const RuleQuery& query, RuleVisitor visit) const override {
    return graph_.FindRules(query, execution_, visit);
  }

  absl::StatusOr<Answer<client::Rings>> FindRings(const client::RingQuery& query) const override {
    // A ring with a given vertex may have any rank.
    constexpr size_t kMostRanks = 5000;
    const bool by_vertex = !query.filter.left.empty() || !query.filter.right.empty();
    BICLIQUE_ASSIGN(
        auto rings,
        graph_.FindRings(std::max<size_t>({query.top, query.id, by_vertex ? kMostRanks : 0}),
                         ignored_, execution_));
    if (query.id > rings.size()) {
      return absl::NotFoundError(
          absl::StrFormat("the file has no ring %d; `biclique rings --file` lists them", query.id));
    }
    client::Rings answer = {.rings = {}, .current = true};
    for (uint64_t rank = 1; rank <= rings.size() && answer.rings.size() < query.top; ++rank) {
      Ring& ring = rings[rank - 1];
      ring.id = rank;
      if ((query.id == 0 || query.id == rank) && query.filter.Matches(ring))
        answer.rings.push_back(std::move(ring));
    }
    return Answer<client::Rings>{std::move(answer)};
  }

  absl::StatusOr<Answer<BySide<uint64_t>>> Core(
      CoreBounds bounds, const client::VertexCallback* visit) const override {
    BICLIQUE_ASSIGN(const auto core, graph_.PeelCore(bounds));
    for (const Side side : kSides) {
      if (visit == nullptr) break;
      for (const VertexId vertex : core[side]) {
        BICLIQUE_TRY((*visit)(side, graph_.labels().Name(vertex)));
      }
    }
    return Answer<BySide<uint64_t>>{{{core.left().size(), core.right().size()}}};
  }

  absl::StatusOr<Answer<std::vector<CoreBounds>>> CoreNumbers(
      Side side, const std::string& name) const override {
    BICLIQUE_ASSIGN(auto cores, graph_.CoreNumbers(side, name, execution_));
    return Answer<std::vector<CoreBounds>>{std::move(cores)};
  }

  absl::StatusOr<Answer<uint64_t>> Edges(const client::EdgeFilter& /*filter*/,
                                         client::EdgeCallback visit) const override {
    BICLIQUE_TRY(graph_.ForEachUpdate(visit));
    return Answer<uint64_t>{graph_.graph().edges()};
  }

 private:
  absl::StatusOr<FrozenGraph> Searched() const {
    if (arguments_.ring == 0) return graph_;
    BICLIQUE_ASSIGN(const auto found, FindRings({.id = arguments_.ring}));
    return graph_.Within(found.value.rings.at(0));
  }

  const Arguments& arguments_;
  const Execution execution_;
  const FrozenGraph graph_;
  const std::vector<std::string> ignored_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GraphSource>> FileSource(const Arguments& arguments, Output& out) {
  Execution execution = ExecutionOf(arguments);
  BICLIQUE_ASSIGN(auto ignored, ReadNames(arguments.ignore_file));
  BICLIQUE_ASSIGN(auto graph, FreezeFile(arguments, out));
  const Progress progress("finding the minimum size");
  BICLIQUE_ASSIGN(const auto sizes, graph.FindKeptSizes(execution));
  return std::make_unique<GraphInFile>(arguments, std::move(execution), graph.ListedAt(sizes),
                                       std::move(ignored));
}

}  // namespace biclique::cli

// Queries on one state of a graph.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/graph/graph.h"
#include "core/graph/image.h"
#include "core/graph/labels.h"
#include "core/options.h"
#include "core/queries.h"
#include "core/results.h"
#include "core/ring.h"
#include "core/types.h"

namespace biclique {

namespace rings {
class Timeline;
}

// An immutable graph that shares its unchanged memory with the Engine that made it, and may outlive
// it. Thread-safe.
class FrozenGraph {
 public:
  FrozenGraph(GraphOptions options, std::shared_ptr<const GraphImage> image);
  // Takes one pass over the vertices, to index their names.
  FrozenGraph(GraphOptions options, Graph graph, Labels labels);

  const GraphOptions& options() const { return options_; }
  const Graph& graph() const { return image_->graph; }
  // Names for the VertexIds, and ids for the groups, that the queries return.
  const Labels& labels() const { return image_->labels; }
  // Unset unless the vertex has an edge. Takes constant time. A general graph ignores the side.
  std::optional<VertexId> Find(Side side, std::string_view name) const;
  // Passes over the names that Find does not know.
  std::vector<VertexId> FindKnown(const VertexNames& names) const;

  // The edge between two neighbours, with its ends in the order that the graph keeps.
  Edge EdgeBetween(VertexId one, VertexId other) const {
    const bool first =
        options_.kind == Kind::kGeneral ? one < other : graph().side(one) == Side::kLeft;
    return first ? Edge{one, other} : Edge{other, one};
  }
  // The insert of such an edge, with any time that it has in its engine.
  EdgeUpdate UpdateOf(Edge edge) const;

  // An earlier state, with the given options. `undos` calls its argument with what Engine::Undo
  // gave for each later revision, the latest first. DATA_LOSS if they do not lead from this state.
  using Undos = absl::FunctionRef<absl::Status(absl::FunctionRef<absl::Status(std::string_view)>)>;
  absl::StatusOr<FrozenGraph> Rewind(GraphOptions options, Undos undos) const;

  // The sizes at which List and Count search. They start as those of the options.
  const EffectiveSizes& effective() const { return effective_; }
  FrozenGraph ListedAt(const EffectiveSizes& sizes) const;
  // The lowest sizes that give no more groups than the options keep.
  absl::StatusOr<EffectiveSizes> FindKeptSizes(const Execution& execution) const;

  // The family that `query` is about, or why this graph cannot answer it.
  absl::StatusOr<Family> FamilyOf(const GroupQuery& query) const;

  // Both search the graph, in memory that does not grow with the number of results.
  absl::StatusOr<GroupCount> List(const GroupQuery& query, const Execution& execution,
                                  GroupVisitor visit) const;
  absl::StatusOr<GroupCount> Count(const GroupQuery& query, const Execution& execution) const;

  // Searches the graph, which must track the maximum. An interrupt with DEADLINE_EXCEEDED gives the
  // best so far, as running out of work does; any other is returned.
  absl::StatusOr<Largest> FindLargest(const LargestQuery& query, const Execution& execution) const;

  // These two take one thread, and need a bipartite graph but no index. For a cover, an interrupt
  // with DEADLINE_EXCEEDED gives the best so far.
  absl::StatusOr<CoverTotal> FindCover(const CoverQuery& query, const Execution& execution,
                                       CoverVisitor visit) const;
  // A caller that knows how many left vertices have an edge saves a pass.
  absl::StatusOr<RuleTotal> FindRules(const RuleQuery& query, const Execution& execution,
                                      RuleVisitor visit,
                                      std::optional<uint64_t> baskets = {}) const;

  // The best rings that a search from scratch finds. The graph need not track them, and needs
  // times only if its options have `within`. The same edges give the same answer.
  absl::StatusOr<std::vector<Ring>> FindRings(size_t top, const Execution& execution) const;
  // The same without the vertices of these names.
  absl::StatusOr<std::vector<Ring>> FindRings(size_t top, std::span<const std::string> ignored,
                                              const Execution& execution) const;
  // The members of `ring` and the edges between them, as a graph that tracks bicliques and the
  // maximum or, if it is general, cliques and bicliques.
  FrozenGraph Within(const Ring& ring) const;

  // The members of a core, by peeling the graph, which must track the cores.
  absl::StatusOr<VertexSets> PeelCore(CoreBounds bounds) const;
  // As Engine::CoreNumbers, from an index that it builds for the purpose.
  absl::StatusOr<std::vector<CoreBounds>> CoreNumbers(Side side, std::string_view name,
                                                      const Execution& execution) const;

  // Visits each edge once, until `visit` returns a status other than OK.
  absl::Status ForEachEdge(
      absl::FunctionRef<absl::Status(std::string_view left, std::string_view right)> visit) const;
  // The same with their times, if the graph has any.
  absl::Status ForEachUpdate(absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit) const;

 private:
  friend class GraphDiff;
  friend absl::StatusOr<FrozenGraph> FreezeRuns(
      const GraphOptions&, absl::FunctionRef<absl::StatusOr<std::span<const EdgeUpdate>>()>);

  absl::StatusOr<GroupCount> Search(const GroupQuery& query, const Execution& execution,
                                    const GroupVisitor* visit) const;

  GraphOptions options_;
  EffectiveSizes effective_;
  std::shared_ptr<const GraphImage> image_;
  std::shared_ptr<const rings::Timeline> times_;  // May be null.
};

// NOT_FOUND for a vertex without an edge.
absl::Status NoSuchVertex(Side side, std::string_view name);

// Builds a graph for queries alone, computing no index. Applies `updates` as one batch.
absl::StatusOr<FrozenGraph> FreezeEdges(const GraphOptions& options,
                                        std::span<const EdgeUpdate> updates);
// The same for updates that come in runs, each valid until the next call, up to an empty one.
absl::StatusOr<FrozenGraph> FreezeRuns(
    const GraphOptions& options,
    absl::FunctionRef<absl::StatusOr<std::span<const EdgeUpdate>>()> next);

}  // namespace biclique

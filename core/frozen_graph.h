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
#include "core/results.h"
#include "core/types.h"

namespace biclique {

// Selects the maximal groups that meet every condition.
struct GroupQuery {
  // Unset means cliques if the graph tracks them, else bicliques.
  std::optional<Family> family = {};
  // A size below the graph's own means the graph's own.
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  uint32_t min_size = 0;
  // Vertices that a group must all contain. An unknown name matches nothing.
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  // Zero means no limit.
  uint64_t limit = 0;
  // Steps after which the search fails with RESOURCE_EXHAUSTED.
  uint64_t max_work = Budget::Unlimited().max_work;
};

struct GroupCount {
  uint64_t count = 0;
  bool truncated = false;  // There are more groups than the limit.
};

// Selects the maximal bicliques with the most edges.
struct LargestQuery {
  static constexpr uint32_t kMostTop = 1000;

  // Zero means the graph's own. They may be below the graph's own.
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  // How many; zero means one.
  uint32_t top = 1;
  // Vertices that each must all contain. An unknown name matches nothing.
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  // Steps after which the answer is the best so far.
  uint64_t max_work = Budget::Unlimited().max_work;
};

// Gets the groups in runs, never from two threads at once. They live until it returns. It may
// block, which holds up the query's threads. A status other than OK ends the query.
using GroupVisitor = absl::FunctionRef<absl::Status(std::span<const Group>)>;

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

  // The family that `query` is about, or why this graph cannot answer it.
  absl::StatusOr<Family> FamilyOf(const GroupQuery& query) const;

  // Both search the graph, in memory that does not grow with the number of results.
  absl::StatusOr<GroupCount> List(const GroupQuery& query, const Execution& execution,
                                  GroupVisitor visit) const;
  absl::StatusOr<GroupCount> Count(const GroupQuery& query, const Execution& execution) const;

  // Searches the graph, which must track the maximum. An interrupt with DEADLINE_EXCEEDED gives the
  // best so far, as running out of work does; any other is returned.
  absl::StatusOr<Largest> FindLargest(const LargestQuery& query, const Execution& execution) const;

  // The members of a core, by peeling the graph, which must track the cores.
  absl::StatusOr<VertexSets> PeelCore(CoreBounds bounds) const;

  // Visits each edge once, until `visit` returns a status other than OK.
  absl::Status ForEachEdge(
      absl::FunctionRef<absl::Status(std::string_view left, std::string_view right)> visit) const;

 private:
  absl::StatusOr<GroupCount> Search(const GroupQuery& query, const Execution& execution,
                                    const GroupVisitor* visit) const;

  GraphOptions options_;
  std::shared_ptr<const GraphImage> image_;
};

// Builds a graph for queries alone, computing no index. Applies `updates` as one batch.
absl::StatusOr<FrozenGraph> FreezeEdges(const GraphOptions& options,
                                        std::span<const EdgeUpdate> updates);

}  // namespace biclique

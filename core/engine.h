// The facade of core/: one changing graph with its indexes.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/frozen_graph.h"
#include "core/graph/labels.h"
#include "core/options.h"
#include "core/results.h"
#include "core/types.h"

namespace biclique {

struct EngineStats {
  uint64_t edges = 0;
  uint64_t left_vertices = 0;
  uint64_t right_vertices = 0;
  std::optional<uint64_t> bicliques;  // Unset if not tracked.
  std::optional<uint64_t> cliques;    // Unset if not tracked.
  // δ, the highest k whose (k,k)-core is not empty. Unset if the cores are not tracked.
  std::optional<uint32_t> degeneracy;
  // The edges of the best known biclique. Unset if the maximum is not tracked.
  std::optional<uint64_t> maximum_edges;
  bool maximum_exact = true;
  uint64_t adjacency_bytes = 0;
  uint64_t name_bytes = 0;
  uint64_t signature_bytes = 0;
  uint64_t core_bytes = 0;
  uint64_t time_bytes = 0;
  // The highest time that a graph with a window has seen.
  Time clock = kNoTime;
};

struct IndexCheck {
  Index index;
  bool equal;
  std::string detail;
};

// Recomputes the indexes of one state and compares. It no longer refers to its Engine.
using Audit = std::function<absl::StatusOr<std::vector<IndexCheck>>(const Execution&)>;

// Visits each edge of one state once, with its time, until the visitor returns a status other than
// OK. It no longer refers to its Engine.
using EdgeVisitor = absl::FunctionRef<absl::Status(const EdgeUpdate&)>;
using EdgeList = std::function<absl::Status(EdgeVisitor)>;

// Goes on with a search for the maximum that ran out of budget. It no longer refers to its Engine.
class MaximumSearch {
 public:
  virtual ~MaximumSearch() = default;
  // Call it once, on any thread, while the engine goes on. It ends when the search is complete,
  // when interrupted, or when it is time to publish an improvement or start again on a changed
  // graph.
  virtual void Run(const Execution& execution) = 0;
};

// The updates of `batch` that a graph of `kind` drops because they are loops.
uint64_t CountLoops(Kind kind, std::span<const EdgeUpdate> batch);

// INVALID_ARGUMENT if a time in `batch` is more than `lead` after `now`. Such a time would expire
// the whole of a graph with a window. The message names the flag --max-future.
absl::Status CheckNotFuture(std::span<const EdgeUpdate> batch, Time now, Time lead);

// A call that fails leaves the graph and every index as they were. Names are taken as they come:
// callers check them. Not thread-safe; other threads read through Freeze().
class Engine {
 public:
  static absl::StatusOr<std::unique_ptr<Engine>> Create(const GraphOptions& options,
                                                        const Secret& secret);
  ~Engine();

  // Applies a batch atomically. The last operation on an edge decides. The change, and the labels
  // of the vertices in it, stay valid until the next Apply, Load or Alter.
  absl::StatusOr<const Change*> Apply(std::span<const EdgeUpdate> batch, const Budget& budget = {},
                                      const Execution& execution = {});

  // Fills a graph that has no edges, without listing the change.
  absl::Status Load(std::span<const EdgeUpdate> edges, const Budget& budget = {},
                    const Execution& execution = {});
  // The inserts that the window ignored in the last Apply or Load.
  uint64_t late() const;

  // Replaces the options, all but the kind and the window, and rebuilds the indexes that they
  // affect.
  absl::Status Alter(const GraphOptions& options, const Budget& budget = {},
                     const Execution& execution = {});

  // With the defaults filled in.
  const GraphOptions& options() const;
  const Labels& labels() const;
  // Takes constant time.
  EngineStats stats() const;

  // The members of a core, from the index, in one pass over the vertices.
  absl::StatusOr<VertexSets> Core(CoreBounds bounds) const;
  // The tightest cores that a vertex is in, by rising α: it is in the (α,β)-core iff one of them
  // has at least that α and that β. NOT_FOUND if the vertex has no edge.
  absl::StatusOr<std::vector<CoreBounds>> CoreNumbers(Side side, std::string_view name) const;

  // The maximum biclique, as a list of at most one. It is the same object for as long as nothing in
  // it changes. A tie does not displace the current one.
  absl::StatusOr<std::shared_ptr<const Largest>> Maximum();
  // Null if the maximum is exact or untracked, or a search is out already. Every search that is
  // started must be handed back to FinishMaximumSearch, whether it has run or not.
  std::unique_ptr<MaximumSearch> StartMaximumSearch();
  // Takes over what the search found, and catches up on the batches since its start. The maximum
  // may still be inexact; start another search then.
  void FinishMaximumSearch(std::unique_ptr<MaximumSearch> search, const Budget& budget = {});

  // The current state, for other threads. Copies one pointer per 256 vertices; later batches copy
  // the pages that they touch.
  FrozenGraph Freeze();
  // As cheap as Freeze, but for a copy of the times of a graph with a window.
  EdgeList ListEdges();

  // Reads each index once. The slow part is left to the returned function.
  Audit PrepareAudit();

  // Writes the whole state, indexes included, as pieces of at most 1 MiB. The pieces carry their
  // own format version and checksum.
  absl::Status Save(absl::FunctionRef<absl::Status(std::string_view)> write) const;

  // Reads what Save wrote. `read` returns the next piece, valid until the next call, or an empty
  // one at the end. DATA_LOSS if the pieces are damaged or of another format: load the edges then.
  // Their number, where known, bounds what a damaged size can allocate.
  static absl::StatusOr<std::unique_ptr<Engine>> Restore(
      absl::FunctionRef<absl::StatusOr<std::string_view>()> read, uint32_t pieces = UINT32_MAX);

 private:
  struct State;
  explicit Engine(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace biclique

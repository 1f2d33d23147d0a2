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
#include "core/engine_view.h"
#include "core/frozen_graph.h"
#include "core/graph/labels.h"
#include "core/index/background_task.h"
#include "core/options.h"
#include "core/results.h"
#include "core/ring.h"
#include "core/stats.h"
#include "core/types.h"

namespace biclique {

// Visits each edge of one state once, with its time, until the visitor returns a status other than
// OK. It no longer refers to its Engine.
using EdgeVisitor = absl::FunctionRef<absl::Status(const EdgeUpdate&)>;
using EdgeList = std::function<absl::Status(EdgeVisitor)>;

// Saved state comes in pieces of at most 1 MiB, which carry their own version and checksums. A
// source returns the next one, valid until the next call, or an empty one at the end.
using PieceWriter = absl::FunctionRef<absl::Status(std::string_view)>;
using PieceSource = absl::FunctionRef<absl::StatusOr<std::string_view>()>;
using Saver = std::function<absl::Status(PieceWriter)>;

// Visits the edges that Engine::SaveEdges wrote in so many pieces. DATA_LOSS if they are damaged.
absl::Status ForEachSavedEdge(PieceSource read, uint32_t pieces, EdgeVisitor visit);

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
// callers check them. Not thread-safe; other threads read through View() or Freeze().
class Engine {
 public:
  static absl::StatusOr<std::unique_ptr<Engine>> Create(const GraphOptions& options,
                                                        const Secret& secret);
  ~Engine();

  // Applies a batch atomically. The last operation on an edge decides. The change, and the labels
  // of the vertices in it, stay valid until the next Apply, Load or Alter.
  absl::StatusOr<const Change*> Apply(std::span<const EdgeUpdate> batch, const Budget& budget = {},
                                      const Execution& execution = {});

  // The same for updates that come in runs, as for LoadRuns.
  absl::StatusOr<const Change*> ApplyRuns(UpdateRuns batch, const Budget& budget = {},
                                          const Execution& execution = {});

  // Fills a graph that has no edges, without listing the change.
  absl::Status Load(std::span<const EdgeUpdate> edges, const Budget& budget = {},
                    const Execution& execution = {});
  // The same for `size` edges that come in runs. In a graph with times, their names must live
  // until it returns.
  absl::Status LoadRuns(size_t size, UpdateRuns edges, const Budget& budget = {},
                        const Execution& execution = {});
  // Bytes with which FrozenGraph::Rewind takes back the edges and times of the last Apply, Load or
  // Alter. They take a few bytes for each edge, and the names of the vertices that are gone.
  std::string Undo() const;
  // The inserts that the window ignored in the last Apply or Load.
  uint64_t late() const;

  // Replaces the options, all but the kind, the window and whether there are times, and rebuilds
  // the indexes that they affect.
  absl::Status Alter(const GraphOptions& options, const Budget& budget = {},
                     const Execution& execution = {});

  // With the defaults filled in.
  const GraphOptions& options() const;
  const Labels& labels() const;
  // The calls of Apply, Load and Alter that have succeeded.
  uint64_t revision() const;
  // All of stats() but the degeneracy. Takes constant time.
  EngineStats sizes() const;

  // A batch leaves the cores as they are. This brings their index up to date, as do the next three.
  absl::Status CatchUp(const Execution& execution = {}) const;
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

  // Does the work of the rings' background tasks until they have taken in every batch. None may be
  // out.
  absl::StatusOr<std::shared_ptr<const RingList>> Rings(const Execution& execution = {});
  // Does one round of that work, of about so many steps, and returns the steps that it took. The
  // same calls give the same rings on any machine and any number of threads.
  absl::StatusOr<uint64_t> FollowRings(uint64_t steps, const Execution& execution = {});
  // Has the search for rings leave a vertex out, or take it in again. It need not have an edge.
  void IgnoreInRings(Side side, std::string_view name, bool ignored = true);
  // What Rings, FinishTask and Alter have done to the rings since the last call, in order.
  std::vector<RingEvent> TakeRingEvents();
  // For an engine that was rebuilt, before its first background task: goes on from this revision,
  // and from the events that were told.
  void Continue(uint64_t revision, RingMemory rings);

  // Frees the groups, if any are tracked, and has batches go on without them.
  void Suspend(std::string reason);
  // Ends a suspension now, if the groups fit. With `keep`, lowers the size now if there is room.
  absl::Status Resume(const Budget& budget = {}, const Execution& execution = {});
  // Has the groups listed at the sizes that an engine of the same edges had, or at higher ones if
  // they do not fit.
  absl::Status ResumeAt(const EffectiveSizes& sizes, const Budget& budget = {},
                        const Execution& execution = {});

  // An engine whose listing is in the background leaves its groups to a second one, which another
  // thread can bring up to date with any number of batches at once. This returns that follower. It
  // has the edges of `view`, without times, and tracks only groups, which start suspended.
  static std::unique_ptr<Engine> Follow(const EngineView& view);
  // What the follower has now, which is the given revision of the graph that it follows.
  std::shared_ptr<const FollowedGroups> Groups(uint64_t revision) const;
  // Has the engine that is followed report these from now on.
  void TakeGroups(std::shared_ptr<const FollowedGroups> groups);

  // Work for other threads: the search for the maximum, following with the cores and the rings, and
  // attempts to resume or to lower the size. This starts those that are due, and each must be
  // handed back, whether it has run or not.
  std::vector<std::shared_ptr<BackgroundTask>> StartTasks(const Budget& budget,
                                                          SteadyClock::time_point now);
  // When StartTasks next has one. Ask again after each call that changes the engine.
  std::optional<SteadyClock::time_point> next_task() const;
  // Takes over the result, which may change the maximum or the rings, end a suspension, or lower
  // the size.
  void FinishTask(const BackgroundTask& task, const Budget& budget = {},
                  const Execution& execution = {});
  // From now on, those times and all pacing follow `clock`. Any thread may call it.
  void UseClock(const TimeSource& clock);

  // The names of release 1.1.
  std::vector<std::shared_ptr<Errand>> StartErrands(
      const Budget& budget = {}, SteadyClock::time_point now = SteadyClock::now()) {
    return StartTasks(budget, now);
  }
  std::optional<SteadyClock::time_point> next_errand() const { return next_task(); }
  void FinishErrand(const Errand& errand, const Budget& budget = {},
                    const Execution& execution = {}) {
    FinishTask(errand, budget, execution);
  }

  // The current state with its indexes, for other threads. Cheap enough to take after each batch.
  EngineView View();
  // The current graph, for other threads. Copies one pointer per 256 vertices; later batches copy
  // the pages that they touch.
  FrozenGraph Freeze();
  // As cheap as Freeze, but for a copy of the times of a graph that has them.
  EdgeList ListEdges();

  // The same as View().Verify.
  Audit PrepareAudit();

  // Writes the whole state, with all indexes but the cores.
  absl::Status Save(PieceWriter write) const;
  // Reads what Save wrote. DATA_LOSS if the pieces are damaged or of another format: load the edges
  // then. Their number, where known, bounds what a damaged size can allocate.
  static absl::StatusOr<std::unique_ptr<Engine>> Restore(PieceSource read,
                                                         uint32_t pieces = UINT32_MAX);

  // The same in two halves, which must be of one state. The edges can be read without the indexes.
  // SaveEdges is as cheap as View; call its result once, on any thread.
  Saver SaveEdges();
  absl::Status SaveIndexes(PieceWriter write) const;
  static absl::StatusOr<std::unique_ptr<Engine>> Restore(PieceSource edges, uint32_t edge_pieces,
                                                         PieceSource indexes,
                                                         uint32_t index_pieces);
  // From the edges alone, with indexes that it builds. Both ways keep the ids of the vertices, so
  // that the bytes of earlier calls of Undo stay valid. The clock is the highest time of an edge.
  static absl::StatusOr<std::unique_ptr<Engine>> RestoreEdges(const GraphOptions& options,
                                                              const Secret& secret,
                                                              PieceSource read, uint32_t pieces);

 private:
  struct State;
  explicit Engine(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace biclique

// Keeps the maximum biclique current (after DynamicMBC).
//
// It knows every maximal biclique above a floor a little below the maximum. A delete splits the
// known ones that it hits, and an insert searches only round the new edge, unless a bound rules out
// anything above the floor. The whole graph is searched only when the best drops below the floor.
// Whole runners-up replace the paper's buffer of witness edges, which deletes can invalidate.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "core/maximum/largest_search.h"
#include "core/maximum/leaders.h"
#include "core/options.h"
#include "core/search/plan.h"
#include "core/search/star_matrix.h"

namespace biclique {

class CoreIndex;

// Searches the part of a graph round the leaders' required vertices. Returns 0 if the search is
// complete, and else an upper bound.
uint64_t SearchGraph(const Graph& graph, const VertexSets& required, Leaders& leaders, Meter& meter,
                     int threads = 1);
// The same with a search that the caller keeps.
uint64_t SearchGraph(const Graph& graph, const VertexSets& required, Leaders& leaders, Meter& meter,
                     int threads, LargestSearch& search);

// A search of one state of the graph, for another thread.
class DetachedSearch {
 public:
  DetachedSearch(Graph graph, Labels labels, const Leaders& seeds, uint64_t allowance);
  void Run(const Execution& execution);

 private:
  friend class MaximumIndex;

  Graph graph_;
  Labels labels_;
  Leaders leaders_;
  // Once the graph has changed, the search ends after this much work.
  const uint64_t allowance_;
  int turns_ = 0;  // Each ends when there is a better biclique or bound to publish.
  LargestSearch search_;
  std::optional<uint64_t> unknown_up_to_;  // As SearchGraph gives it. Unset until it has run.
  std::atomic<bool> outdated_ = false;
  bool left_behind_ = false;  // The index no longer notes the inserts since it began.
};

class MaximumIndex {
 public:
  // `graph` and `keys` must outlive the index, which starts as that of an empty graph.
  MaximumIndex(const Graph& graph, const Keys& keys, MinSizes min);

  // Null if none is known.
  const Leader* best() const { return leaders_.list().empty() ? nullptr : leaders_.list().data(); }
  uint64_t best_edges() const { return leaders_.best(); }
  uint64_t upper_bound() const;
  bool exact() const { return upper_bound() == best_edges(); }

  // Neither fails: past `max_work`, or on an interrupt, the maximum becomes inexact.
  void Build(uint64_t max_work, const Execution& execution);
  // Call it after the graph has changed. With no work to spend, it searches nothing.
  void Update(std::span<const Edge> inserted, std::span<const Edge> deleted, uint64_t max_work,
              const Execution& execution);
  // The form of release 1.0, whose cores are not needed.
  void Update(std::span<const Edge> inserted, std::span<const Edge> deleted, const CoreIndex*,
              uint64_t max_work, const Execution& execution) {
    Update(inserted, deleted, max_work, execution);
  }
  // From now on no update searches the whole graph. While the maximum is inexact, an
  // update then searches nothing, and does not even extend the best biclique to a maximal one.
  void SearchOnlyLocally() { only_locally_ = true; }

  // The steps that all its calls have spent.
  uint64_t work() const { return work_; }

  bool detached() const { return detached_ != nullptr; }
  // `graph` and `labels` are snapshots of the present state.
  std::shared_ptr<DetachedSearch> Detach(Graph graph, Labels labels);
  // Ignores a search that is not its own.
  void Attach(const DetachedSearch& search, uint64_t max_work);

  void Save(ArchiveWriter& out) const;
  void Restore(ArchiveReader& in);

 private:
  // Searches round `edges`. Returns 0 if that is complete, and else a bound on what was missed.
  uint64_t SearchAround(std::span<const Edge> edges, uint64_t max_work, const Execution& execution);
  bool SearchStar(uint32_t step, Meter& meter);
  uint64_t BoundOf(const Step& star) const;

  const Graph& graph_;
  Leaders leaders_;
  // Above the floor, bicliques up to this size may be unknown, because a search ran out of work.
  uint64_t unknown_up_to_ = 0;
  uint64_t whole_search_work_ = 0;
  uint64_t edges_since_whole_search_ = 0;
  uint64_t work_ = 0;

  Plan plan_;
  absl::flat_hash_set<VertexId> offered_hubs_;  // Their whole stars, during this plan.
  StarMatrix star_;
  LargestSearch search_;

  std::shared_ptr<DetachedSearch> detached_;
  std::shared_ptr<DetachedSearch> paused_;  // It can go on while the graph stays the same.
  std::vector<Edge> changed_since_detached_;
  uint64_t allowance_;
  bool only_locally_ = false;
};

}  // namespace biclique

// Keeps the maximal groups of a graph, and decides what happens when they pass a limit.
//
// The listing is in one of three states:
//
//   complete    It has all groups of the configured sizes.
//   raised      Under `keep`, it has those of a higher size. A rise leaves half of the groups that
//               may be kept, and a fall is tried once a quarter are left. So the groups have to
//               double or to halve between two changes of size.
//   suspended   It has none.
//
// A change that passes a limit leads away from the first state, as Overflowed says. Retries lead
// back to it, as often as the one back-off in resume_pace.h allows.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/base/meter.h"
#include "core/groups/internal/relisting.h"
#include "core/groups/resume_pace.h"
#include "core/index/tracker.h"

namespace biclique {

// It starts suspended. Not thread-safe.
class GroupKeeper {
 public:
  // The references must outlive it.
  GroupKeeper(const GraphOptions& options, Graph& graph, Labels& labels, const TimeSource& clock)
      : options_(options),
        graph_(graph),
        labels_(labels),
        clock_(clock),
        size_(options.raised_size()) {}

  const GraphOptions& options() const { return options_; }
  bool suspended() const { return indexes_ == nullptr; }
  // The one that `keep` raises.
  uint32_t size() const { return size_; }

  // Lists the groups from scratch, under `keep` at the lowest size from `least` up that fits. A
  // failure changes nothing.
  absl::Status Start(uint32_t least, const Budget& budget, const Execution& execution);
  // The same from the configured size. A graph that may suspend does so if it passes a limit.
  absl::Status StartOrSuspend(const Budget& budget, const Execution& execution);
  // `cost` is what it took to find that the groups do not fit.
  void Suspend(std::string reason, std::optional<SteadyClock::duration> cost = {});
  // Takes over the suspension of `other`.
  void SuspendAs(const GroupKeeper& other);

  // A batch takes these three calls, and the graph changes before the last. Apply fills in the
  // groups and the `listing` of `change`. If it fails, nothing has changed.
  void NoteBatch(bool deletes);
  absl::Status Apply(Change& change, const Window* window, const Budget& budget,
                     const Execution& execution);
  void Commit();

  // Whether a retry could end a suspension or lower the size.
  bool has_room() const;
  // Unset if there is no room, or nothing has changed since the last retries.
  std::optional<SteadyClock::time_point> retry_due() const;
  Relisting BeginRetry(const Budget& budget);
  // If `outcome` is OK, the groups of `retry` are those of the present graph.
  void EndRetry(Relisting& retry, const absl::Status& outcome, SteadyClock::duration cost,
                const Budget& budget);
  // A retry without the back-off, on this thread. It is no failure if the size cannot fall.
  absl::Status RetryNow(const Budget& budget, const Execution& execution);

  void AddTo(EngineStats& stats) const;
  void AddChecks(std::vector<PendingCheck>& checks) const;
  void Save(ArchiveWriter& out) const;
  void Restore(ArchiveReader& in, uint64_t format);

 private:
  bool keeps() const { return options_.kept() > 0; }
  // If not, resets may be as frequent as they like: each only makes the next step larger.
  bool holds_up_writer() const { return !options_.in_background(); }
  // Under `keep`, the part of `budget` that is in proportion to the groups that are kept.
  Budget Allowed(const Budget& budget, uint64_t edges) const;
  Relisting FromSize(uint32_t least, const Budget& allowed) const;
  Relisting Retry(const Budget& allowed) const;

  absl::Status Overflowed(Change& change, const absl::Status& overflow, const Window* window,
                          SteadyClock::time_point start, const Budget& allowed,
                          const Execution& execution);
  absl::Status Rise(const Change& change, Limit limit, const Budget& allowed,
                    const Execution& execution);
  void ResetOrSuspend(const Change& change, const absl::Status& overflow,
                      SteadyClock::time_point start, const Budget& budget,
                      const Execution& execution);
  // Succeeds if it is the expiries of the batch that make its change too large.
  absl::Status ResetForExpiries(const Change& change, const Window& window, const Budget& budget,
                                const Execution& execution);
  // Sets `replacement_` to the groups of the graph with these edits.
  absl::Status Replace(Relisting relisting, std::span<const Edge> inserted,
                       std::span<const Edge> deleted, const Execution& execution);

  const GraphOptions options_;
  Graph& graph_;
  Labels& labels_;
  const TimeSource& clock_;

  uint32_t size_;
  std::unique_ptr<GroupIndexes> indexes_;
  std::string reason_;                           // Of a suspension.
  std::unique_ptr<DetachedGroups> replacement_;  // Until Commit.
  ResumePace pace_;
  uint64_t paced_edges_ = 0;      // The most that the graph has had under this back-off.
  uint64_t retried_groups_ = 0;   // Those that it had after the last retry.
  uint64_t counting_work_ = 0;    // That of the last Relisting.
  uint64_t batches_to_calm_ = 0;  // Until a change that is too large is no repeat.
};

}  // namespace biclique

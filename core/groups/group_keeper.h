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
#include "core/graph/named_graph.h"
#include "core/groups/relisting.h"
#include "core/groups/resume_pace.h"
#include "core/index/tracker.h"

namespace biclique {

// It starts suspended. Not thread-safe.
class GroupKeeper : public Tracker {
 public:
  absl::Status Build(const Budget& budget, const Execution& execution) override;
  void Restore(ArchiveReader& in, uint64_t format) override;
  void Save(ArchiveWriter& out) const override;
  bool Inherit(const Tracker& former) override;
  absl::Status Prepare(Change& change, const Window* window, const Budget& budget,
                       const Execution& execution) override;
  void AddTo(EngineStats& stats) const override;
  void AddChecks(std::vector<PendingCheck>& checks) override;

  // See those of Engine. `cost` is what it took to find that the groups do not fit.
  void Suspend(std::string reason, std::optional<SteadyClock::duration> cost = {});
  absl::Status Resume(const Budget& budget, const Execution& execution);
  absl::Status ResumeAt(uint32_t size, const Budget& budget, const Execution& execution);

 protected:
  GroupKeeper(const GraphOptions& options, NamedGraph& named)
      : named_(named), options_(options), size_(options.raised_size()) {}

  // Takes over the groups that Prepare has listed from scratch, if any, once the graph has changed.
  void Commit();

  // Unset if no retry could end a suspension or lower the size, or nothing has changed since the
  // last retries.
  std::optional<SteadyClock::time_point> retry_due() const;
  Relisting BeginRetry(const Budget& budget);
  bool IsBetter(const DetachedGroups& groups) const {
    return suspended() || groups.options().raised_size() < size_;
  }
  // If `outcome` is OK, the groups of `retry` are those of the present graph.
  void EndRetry(Relisting& retry, const absl::Status& outcome, SteadyClock::duration cost,
                const Budget& budget);

  NamedGraph& named_;
  std::shared_ptr<BackgroundTask> unfinished_;  // A retry that has fitted, and has to catch up.

 private:
  bool suspended() const { return indexes_ == nullptr; }
  bool has_room() const;
  bool keeps() const { return options_.kept() > 0; }
  // If not, resets may be as frequent as they like: each only makes the next step larger.
  bool holds_up_writer() const { return !options_.in_background(); }
  // Under `keep`, the part of `budget` that is in proportion to the groups that are kept.
  Budget Allowed(const Budget& budget, uint64_t edges) const;
  Relisting FromSize(uint32_t least, const Budget& allowed) const;
  Relisting Retry(const Budget& budget) const;
  void NoteBatch(bool deletes);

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
  Graph& graph_ = named_.graph();
  Labels& labels_ = named_.labels();

  uint32_t size_;  // The one that `keep` raises.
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

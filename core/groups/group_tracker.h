// Keeps the maximal groups, and decides what happens when they overflow the budget.
#pragma once

#include <memory>
#include <string>

#include "core/graph/named_graph.h"
#include "core/groups/detached_groups.h"
#include "core/groups/internal/keep_policy.h"
#include "core/groups/internal/reset_share.h"
#include "core/groups/resume_pace.h"
#include "core/index/tracker.h"

namespace biclique {

// While it is suspended it holds no index, and its background tasks try to build one again. With
// `keep` it raises its size in place of a suspension, and its background tasks try to build an
// index at a lower one.
class GroupTracker final : public Tracker {
 public:
  static bool IsWanted(const GraphOptions& options) {
    return options.track.bicliques || options.track.cliques;
  }
  GroupTracker(const GraphOptions& options, NamedGraph& named)
      : options_(options), named_(named), size_(options.raised_size()), policy_(options) {}

  absl::Status Build(const Budget& budget, const Execution& execution) override;
  void Restore(ArchiveReader& in, uint64_t format) override;
  void Save(ArchiveWriter& out) const override;
  bool Inherit(const Tracker& former) override;
  absl::Status Prepare(Change& change, const Window* window, const Budget& budget,
                       const Execution& execution) override;
  void Update(const Change& change, const Budget& budget, const Execution& execution) override;
  void AddTo(EngineStats& stats) const override;
  void AddChecks(std::vector<PendingCheck>& checks) override;

  // See those of Engine. `cost` is what it took to find that the graph does not fit.
  void Suspend(std::string reason, std::optional<SteadyClock::duration> cost = {});
  absl::Status Resume(const Budget& budget, const Execution& execution);
  absl::Status ResumeAt(uint32_t size, const Budget& budget, const Execution& execution);

 private:
  class Attempt;

  bool suspended() const { return indexes_ == nullptr; }
  bool keeps() const { return options_.kept() > 0; }
  // The options at the present size.
  GraphOptions listed() const { return options_.RaisedTo(size_); }
  std::unique_ptr<GroupIndexes> NewIndexes() const;
  void Adopt(DetachedGroups& groups);
  // Sets `replacement_` to the groups of the graph with these edits, if they fit.
  absl::Status BuildReplacement(std::span<const Edge> inserted, std::span<const Edge> deleted,
                                const Budget& budget, const Execution& execution);
  // The same for a whole batch, if its expiries are what makes its change too large.
  absl::Status ReplaceExpired(const Change& change, const Window& window, const Budget& budget,
                              const Execution& execution);
  // For a batch that began at `start` and failed with `overflow`. False if it suspends.
  bool ReplaceOrSuspend(const Change& change, const absl::Status& overflow,
                        SteadyClock::time_point start, const Budget& budget,
                        const Execution& execution);
  // Sets `replacement_` to the groups of the graph with these edits, at the size that `query`
  // finds.
  absl::Status BuildFitting(std::span<const Edge> inserted, std::span<const Edge> deleted,
                            const SizeQuery& query, const Execution& execution);
  // The same without edits, after which the replacement is adopted.
  absl::Status Resize(const SizeQuery& query, const Execution& execution);
  // For a batch that did not fit at the present size.
  absl::Status Raise(const Change& change, const Budget& allowed, const Execution& execution);

  std::optional<SteadyClock::time_point> NextTask() const override;
  std::shared_ptr<BackgroundTask> MakeTask(const Budget& budget) override;
  void TakeResult(BackgroundTask& task, const Budget& budget, const Execution& execution) override;

  const GraphOptions options_;
  NamedGraph& named_;
  uint32_t size_;  // The one that `keep` raises.
  KeepPolicy policy_;
  std::unique_ptr<GroupIndexes> indexes_;
  std::unique_ptr<DetachedGroups> replacement_;  // From Prepare to Update.
  ResetShare resets_;

  std::string reason_;
  ResumePace pace_;
  std::shared_ptr<Attempt> unfinished_;  // One that has fitted, and has to catch up.
  uint64_t attempted_edges_ = 0;
};

}  // namespace biclique

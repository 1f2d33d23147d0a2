// Keeps the maximal groups in step with each batch.
#pragma once

#include <memory>
#include <string>

#include "core/graph/named_graph.h"
#include "core/groups/internal/group_keeper.h"

namespace biclique {

// Its background tasks are the retries of its keeper, which have to catch up with the writer.
class GroupTracker final : public Tracker {
 public:
  static bool IsWanted(const GraphOptions& options) {
    return options.track.bicliques || options.track.cliques;
  }

  GroupTracker(const GraphOptions& options, NamedGraph& named)
      : named_(named), keeper_(options, named.graph(), named.labels(), clock()) {}

  absl::Status Build(const Budget& budget, const Execution& execution) override {
    return keeper_.StartOrSuspend(budget, execution);
  }
  void Restore(ArchiveReader& in, uint64_t format) override { keeper_.Restore(in, format); }
  void Save(ArchiveWriter& out) const override { keeper_.Save(out); }
  bool Inherit(const Tracker& former) override;

  absl::Status Prepare(Change& change, const Window* window, const Budget& budget,
                       const Execution& execution) override;
  void Update(const Change& change, const Budget& budget, const Execution& execution) override;
  void AddTo(EngineStats& stats) const override { keeper_.AddTo(stats); }
  void AddChecks(std::vector<PendingCheck>& checks) override { keeper_.AddChecks(checks); }

  // See those of Engine. `cost` is what it took to find that the graph does not fit.
  void Suspend(std::string reason, std::optional<SteadyClock::duration> cost = {}) {
    keeper_.Suspend(std::move(reason), cost);
  }
  absl::Status Resume(const Budget& budget, const Execution& execution);
  absl::Status ResumeAt(uint32_t size, const Budget& budget, const Execution& execution);

 private:
  class Attempt;

  void DropAttempt();

  std::optional<SteadyClock::time_point> NextTask() const override;
  std::shared_ptr<BackgroundTask> MakeTask(const Budget& budget) override;
  void TakeResult(BackgroundTask& task, const Budget& budget, const Execution& execution) override;

  NamedGraph& named_;
  GroupKeeper keeper_;
  std::shared_ptr<Attempt> unfinished_;  // One that has fitted, and has to catch up.
  uint64_t attempted_edges_ = 0;
};

}  // namespace biclique

// Has the cores follow beside the writer, which does nothing for them.
#pragma once

#include <memory>

#include "core/cores/core_follower.h"
#include "core/graph/named_graph.h"
#include "core/index/tracker.h"

namespace biclique {

// Its background tasks keep the index near the graph, in a tenth of a core. Nothing of it is saved.
class CoreTracker final : public Tracker {
 public:
  static bool IsWanted(const GraphOptions& options) { return options.track.cores; }
  CoreTracker(const GraphOptions&, NamedGraph& named) : named_(named) {}

  absl::Status Build(const Budget&, const Execution&) override { return absl::OkStatus(); }
  void Restore(ArchiveReader& in, uint64_t format) override;
  void Save(ArchiveWriter&) const override {}
  void Update(const Change&, const Budget&, const Execution&) override {}
  void Publish(Published& published) override { published.Add(follower_); }
  void AddTo(EngineStats& stats) const override { stats.core_bytes = follower_->bytes(); }
  void AddChecks(std::vector<PendingCheck>& checks) override;

  const std::shared_ptr<CoreFollower>& follower() const { return follower_; }

 private:
  std::optional<SteadyClock::time_point> NextTask() const override;
  std::shared_ptr<BackgroundTask> MakeTask(const Budget& budget) override;
  void TakeResult(BackgroundTask& task, const Budget& budget, const Execution& execution) override;

  NamedGraph& named_;
  const std::shared_ptr<CoreFollower> follower_ = std::make_shared<CoreFollower>();
  SteadyClock::time_point due_ = {};
};

}  // namespace biclique

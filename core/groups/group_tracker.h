// Keeps the maximal groups in step with each batch.
#pragma once

#include <memory>

#include "core/groups/group_keeper.h"

namespace biclique {

// Runs the keeper's retries as background tasks, which have to catch up with the writer.
class GroupTracker final : public GroupKeeper {
 public:
  static bool IsWanted(const GraphOptions& options) {
    return options.track.bicliques || options.track.cliques;
  }

  GroupTracker(const GraphOptions& options, NamedGraph& named) : GroupKeeper(options, named) {}

  void Update(const Change& change, const Budget& budget, const Execution& execution) override;

 private:
  class Attempt;

  std::optional<SteadyClock::time_point> NextTask() const override;
  std::shared_ptr<BackgroundTask> MakeTask(const Budget& budget) override;
  void TakeResult(BackgroundTask& task, const Budget& budget, const Execution& execution) override;

  uint64_t attempted_edges_ = 0;
};

}  // namespace biclique

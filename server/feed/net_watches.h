// Decides when each net watch gets its next step, and has the steps made.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "server/base/mutex.h"
#include "server/feed/history.h"
#include "server/feed/subscriber.h"

namespace biclique::server {

// Watches with the same interval take their turns together, so they come to stand at one place and
// share each step. Only the feed's routine calls it, until that has stopped.
class NetWatches {
 public:
  // `wake` is called when a step has been made.
  NetWatches(Scheduler& scheduler, const History& history, std::function<void()> wake)
      : scheduler_(scheduler), history_(history), wake_(std::move(wake)) {}

  // Returns when to call it again, even if nothing happens.
  std::optional<Instant> StartDue(std::vector<Subscriber*> subscribers);
  // Waits for the steps that are being made. Nobody holds them any more.
  void AwaitMakers();

 private:
  // For subscribers at one place. Null while too many are being made or held.
  std::shared_ptr<NetStep> StepFor(std::span<Subscriber* const> takers, const NetTarget& target);

  Scheduler& scheduler_;
  const History& history_;
  const std::function<void()> wake_;
  std::map<SteadyClock::duration, Instant> next_turns_;  // By interval, while they lie ahead.
  std::vector<std::weak_ptr<NetStep>> steps_;

  Mutex mutex_;
  Condition maker_ended_;
  size_t makers_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace biclique::server

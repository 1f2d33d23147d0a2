// A loop that holds a thread only while it has something to do.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "server/base/scheduler.h"

namespace biclique::server {

// Runs its step after each Wake, and never twice at once. Thread-safe.
class Routine {
 public:
  // Returns when to run again, even if nobody calls Wake.
  using Step = std::function<std::optional<Instant>()>;

  // `scheduler` must outlive it.
  Routine(Scheduler& scheduler, Step step);
  ~Routine() { Stop(); }

  void Wake();
  // Calls Wake, and may outlive the routine.
  std::function<void()> waker() const;
  // Waits for the step that is running. No other follows.
  void Stop();

 private:
  class Loop;

  const std::shared_ptr<Loop> loop_;
};

}  // namespace biclique::server

// Work that an index has done beside the writer.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

#include "core/options.h"

namespace biclique {

using SteadyClock = std::chrono::steady_clock;
// Tells the time by which background work is paced. Tests put their own in place of the real one.
using TimeSource = std::function<SteadyClock::time_point()>;

// It works on one state of the graph, and does not refer to the engine that started it.
class BackgroundTask : public std::enable_shared_from_this<BackgroundTask> {
 public:
  virtual ~BackgroundTask() = default;

  // Call it at most once, on any thread, while the engine goes on.
  void Run(const Execution& execution) {
    const SteadyClock::time_point start = clock_();
    std::atomic<SteadyClock::rep> paused = 0;
    const auto interrupt = [&] {
      if (abandoned_) return absl::CancelledError("the work is no longer needed");
      const SteadyClock::time_point before = clock_();
      absl::Status status = execution.Poll();
      paused += (clock_() - before).count();
      return status;
    };
    Work({.threads = execution.threads, .interrupt = interrupt});
    cost_ = clock_() - start - SteadyClock::duration(paused.load());
  }

  // Makes Run end soon. Thread-safe.
  void Abandon() { abandoned_ = true; }
  // The time that Run took, less any that it paused in Execution::interrupt.
  SteadyClock::duration cost() const { return cost_; }

 private:
  friend class Tracker;

  virtual void Work(const Execution& execution) = 0;

  TimeSource clock_ = SteadyClock::now;
  std::atomic<bool> abandoned_ = false;
  SteadyClock::duration cost_{};
};

using Errand = BackgroundTask;  // Its name in release 1.1.

}  // namespace biclique

// Work that an index has done beside the writer.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>

#include "core/options.h"

namespace biclique {

using SteadyClock = std::chrono::steady_clock;

// It works on one state of the graph, and does not refer to the engine that started it.
class Errand : public std::enable_shared_from_this<Errand> {
 public:
  virtual ~Errand() = default;

  // Call it at most once, on any thread, while the engine goes on.
  void Run(const Execution& execution) {
    const SteadyClock::time_point start = SteadyClock::now();
    const auto interrupt = [&] {
      if (abandoned_) return absl::CancelledError("the work is no longer needed");
      return execution.interrupt ? execution.interrupt() : absl::OkStatus();
    };
    Work({.threads = execution.threads, .interrupt = interrupt});
    cost_ = SteadyClock::now() - start;
  }

  // Makes Run end soon. Thread-safe.
  void Abandon() { abandoned_ = true; }
  // The time that Run took.
  SteadyClock::duration cost() const { return cost_; }

 private:
  virtual void Work(const Execution& execution) = 0;

  std::atomic<bool> abandoned_ = false;
  SteadyClock::duration cost_{};
};

}  // namespace biclique

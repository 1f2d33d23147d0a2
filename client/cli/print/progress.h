// A line on standard error that shows long work going on.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>

#include "absl/synchronization/notification.h"

namespace biclique::cli {

// Shows "LABEL: N UNIT, T s" from half a second on, only if standard error is a terminal, and
// erases it when it ends. Set is thread-safe.
class Progress {
 public:
  explicit Progress(std::string label, std::string unit = "", bool enabled = true);
  ~Progress() { End(); }

  void Set(uint64_t done) { done_.store(done, std::memory_order_relaxed); }
  void End();

 private:
  std::atomic<uint64_t> done_ = 0;
  absl::Notification ended_;
  std::thread painter_;
};

}  // namespace biclique::cli

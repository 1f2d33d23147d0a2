// A line on standard error that shows long work going on.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "absl/synchronization/notification.h"

namespace biclique::cli {

// Shows what is done and how fast, from half a second on, only if standard error is a terminal. It
// erases the line when it ends. Thread-safe, but for End.
class Progress {
 public:
  explicit Progress(std::string label, std::string unit = "", bool enabled = true);
  ~Progress() { End(); }

  void Set(uint64_t done) { done_.store(done, std::memory_order_relaxed); }
  // An estimate of what Set will reach, for the share and the time left.
  void SetTotal(uint64_t total) { total_.store(total, std::memory_order_relaxed); }
  // Ends the line.
  void SetDetail(std::string detail);
  // Prints a line that stays, whether or not standard error is a terminal.
  void Announce(std::string_view news);
  void End();

 private:
  std::string Line(const std::string& unit, double seconds) const;

  std::mutex mutex_;  // Guards the detail, and standard error.
  std::string detail_;
  std::atomic<uint64_t> total_ = 0;
  std::atomic<uint64_t> done_ = 0;
  absl::Notification ended_;
  std::thread painter_;
};

}  // namespace biclique::cli

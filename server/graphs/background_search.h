// Runs a search for the maximum beside a graph's writer.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <thread>

#include "core/engine.h"

namespace biclique::server {

// One run of one search, on a thread of its own. Not thread-safe.
class BackgroundSearch {
 public:
  struct Result {
    std::unique_ptr<MaximumSearch> search;
    std::chrono::steady_clock::duration cost{};
  };

  // Calls `on_end` on that thread, once ended() is true.
  BackgroundSearch(std::unique_ptr<MaximumSearch> search, std::function<void()> on_end);
  ~BackgroundSearch();

  bool ended() const { return ended_; }
  // Asks the search to end, without waiting for that.
  void Interrupt() { interrupted_ = true; }
  // Interrupts the search and waits for it. Call it at most once.
  Result Stop();

 private:
  void Run();

  Result result_;
  std::atomic<bool> interrupted_ = false;
  std::atomic<bool> ended_ = false;
  std::thread thread_;
};

}  // namespace biclique::server

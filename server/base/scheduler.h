// Gives the work of all graphs its threads, and tells them the time.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <thread>

#include "core/index/background_task.h"
#include "server/base/thread_pool.h"

namespace biclique::server {

using Instant = SteadyClock::time_point;

// Work that a client waits for gets a thread at once, so that a heavy batch holds up no other
// graph. Background tasks share a bounded number of threads, first come, first served.
//
// A background task that has used up its time slice is interrupted if another is waiting. The next
// task of its kind gets twice the slice, so it finishes in the end, and queues with the other long
// ones, so it never keeps short ones waiting. Thread-safe.
class Scheduler {
 public:
  // Counts calls of Execution::interrupt, which a search makes about every million steps.
  static constexpr uint64_t kFirstSlice = 2000;
  // One for each kind of task of each graph, which has one such task at a time.
  struct Slice {
    std::atomic<uint64_t> polls = kFirstSlice;
  };

  Scheduler(size_t short_threads, size_t long_threads, TimeSource clock);

  const TimeSource& clock() const { return clock_; }
  Instant now() const { return clock_(); }
  // For a clock that a test has moved.
  void NoticeTime();

  void Run(std::function<void()> work) { foreground_.Run(std::move(work)); }
  // `alarm` must not block.
  void RunAt(Instant time, std::function<void()> alarm);
  void RunInBackground(std::shared_ptr<Slice> slice, std::function<void(const Execution&)> task);

 private:
  void RingAlarms(const std::stop_token& stop);

  const TimeSource clock_;
  ThreadPool foreground_{SIZE_MAX};
  ThreadPool short_tasks_;
  ThreadPool long_tasks_;

  Mutex mutex_;
  Condition changed_;
  std::multimap<Instant, std::function<void()>> alarms_ ABSL_GUARDED_BY(mutex_);
  std::jthread timer_;
};

}  // namespace biclique::server

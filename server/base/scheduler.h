// Gives the work of all graphs its threads, and tells them the time.
#pragma once

#include <functional>
#include <map>
#include <thread>

#include "core/index/background_task.h"
#include "server/base/thread_pool.h"
#include "server/base/turns.h"

namespace biclique::server {

using Instant = SteadyClock::time_point;

// Work that a client waits for gets a thread at once, so that a heavy batch holds up no other
// graph. Background tasks take turns. Thread-safe.
class Scheduler {
 public:
  Scheduler(size_t background_turns, TimeSource clock);

  const TimeSource& clock() const { return clock_; }
  Instant now() const { return clock_(); }
  // For a clock that a test has moved.
  void NoticeTime();

  void Run(std::function<void()> work) { foreground_.Run(std::move(work)); }
  // `alarm` must not block.
  void RunAt(Instant time, std::function<void()> alarm);
  Turns& background() { return background_; }

 private:
  void RingAlarms(const std::stop_token& stop);

  const TimeSource clock_;
  ThreadPool foreground_{SIZE_MAX};
  Turns background_;

  Mutex mutex_;
  Condition changed_;
  std::multimap<Instant, std::function<void()>> alarms_ ABSL_GUARDED_BY(mutex_);
  std::jthread timer_;
};

}  // namespace biclique::server

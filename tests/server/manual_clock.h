// A clock that moves only when a test says so.
#pragma once

#include <atomic>

#include "server/base/scheduler.h"

namespace biclique::server {

class ManualClock {
 public:
  TimeSource source() {
    return [this] { return now_.load(); };
  }
  void Advance(SteadyClock::duration time, Scheduler& scheduler) {
    now_ = now_.load() + time;
    scheduler.NoticeTime();
  }

 private:
  std::atomic<Instant> now_ = SteadyClock::now();
};

}  // namespace biclique::server

#include "server/base/scheduler.h"

#include <utility>

namespace biclique::server {

Scheduler::Scheduler(size_t background_turns, TimeSource clock)
    : clock_(std::move(clock)),
      background_(background_turns),
      timer_([this](const std::stop_token& stop) { RingAlarms(stop); }) {}

void Scheduler::NoticeTime() {
  RunAt(Instant(), [] {});
}

void Scheduler::RunAt(Instant time, std::function<void()> alarm) {
  const Lock lock(mutex_);
  const auto added = alarms_.emplace(time, std::move(alarm));
  if (added == alarms_.begin()) changed_.notify_one();
}

void Scheduler::RingAlarms(const std::stop_token& stop) {
  Lock lock(mutex_);
  while (changed_.wait(mutex_, stop, [this]() HOLDING(mutex_) { return !alarms_.empty(); }) &&
         !stop.stop_requested()) {
    const Instant first = alarms_.begin()->first;
    if (const Instant time = now(); first > time) {
      changed_.wait_for(mutex_, stop, first - time,
                        [&]() HOLDING(mutex_) { return alarms_.begin()->first < first; });
      continue;
    }
    const auto due = alarms_.extract(alarms_.begin());
    lock.unlock();
    due.mapped()();
    lock.lock();
  }
}

}  // namespace biclique::server

#include "server/base/scheduler.h"

#include <utility>

namespace biclique::server {

Scheduler::Scheduler(size_t short_threads, size_t long_threads, TimeSource clock)
    : clock_(std::move(clock)),
      short_tasks_(short_threads),
      long_tasks_(long_threads),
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

void Scheduler::RunInBackground(std::shared_ptr<Slice> slice,
                                std::function<void(const Execution&)> task) {
  ThreadPool& pool = slice->polls > kFirstSlice ? long_tasks_ : short_tasks_;
  pool.Run([&pool, slice = std::move(slice), task = std::move(task)] {
    // The slice is set as the task goes, since its successor may be queued before it returns.
    const uint64_t allowed = slice->polls.exchange(kFirstSlice);
    uint64_t polls = 0;
    bool yields = false;
    task({.threads = 1, .interrupt = [&] {
            if (++polls == kFirstSlice) slice->polls = allowed;
            yields = yields || (polls > allowed && pool.backlogged());
            if (!yields) return absl::OkStatus();
            slice->polls = 2 * allowed;
            return absl::CancelledError("other background work is waiting");
          }});
  });
}

}  // namespace biclique::server

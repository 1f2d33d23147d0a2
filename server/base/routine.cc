#include "server/base/routine.h"

#include <utility>

namespace biclique::server {

class Routine::Loop : public std::enable_shared_from_this<Loop> {
 public:
  Loop(Scheduler& scheduler, Step step) : scheduler_(scheduler), step_(std::move(step)) {}

  void Wake() {
    const Lock lock(mutex_);
    wanted_ = true;
    if (stopped_ || std::exchange(running_, true)) return;
    scheduler_.Run([self = shared_from_this()] { self->Run(); });
  }

  void Stop() {
    const Lock lock(mutex_);
    stopped_ = true;
    while (running_) idle_.wait(mutex_);
  }

 private:
  void Run() {
    Lock lock(mutex_);
    while (!stopped_ && std::exchange(wanted_, false)) {
      lock.unlock();
      const std::optional<Instant> again = step_();
      lock.lock();
      if (!again) continue;
      if (*again <= scheduler_.now()) {
        wanted_ = true;
      } else if (*again < alarm_) {
        scheduler_.RunAt(alarm_ = *again,
                         [self = shared_from_this(), again] { self->Ring(*again); });
      }
    }
    running_ = false;
    idle_.notify_all();
  }

  void Ring(Instant time) {
    Lock lock(mutex_);
    if (time != alarm_) return;  // An earlier alarm has replaced it.
    alarm_ = Instant::max();
    lock.unlock();
    Wake();
  }

  Scheduler& scheduler_;
  const Step step_;
  Mutex mutex_;
  Condition idle_;
  bool wanted_ ABSL_GUARDED_BY(mutex_) = false;
  bool running_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;
  Instant alarm_ ABSL_GUARDED_BY(mutex_) = Instant::max();
};

Routine::Routine(Scheduler& scheduler, Step step)
    : loop_(std::make_shared<Loop>(scheduler, std::move(step))) {}

void Routine::Wake() { loop_->Wake(); }
void Routine::Stop() { loop_->Stop(); }

std::function<void()> Routine::waker() const {
  return [loop = loop_] { loop->Wake(); };
}

}  // namespace biclique::server

#include "server/base/turns.h"

#include <algorithm>
#include <utility>

namespace biclique::server {

void Turns::Run(Work work, std::stop_token stop) {
  const Lock lock(mutex_);
  Task& task = *waiting_.emplace_back(std::make_shared<Task>());
  task.work = std::move(work);
  task.stop = std::move(stop);
  HandOut();
}

void Turns::HandOut() {
  for (; free_ > 0 && !waiting_.empty(); --free_) {
    least_is_next_ = !least_is_next_;
    const auto next = least_is_next_ && waiting_.front()->polls > 0
                          ? std::ranges::min_element(waiting_, {}, &Task::polls)
                          : waiting_.begin();
    const TaskPtr task = std::move(*next);
    waiting_.erase(next);
    task->has_turn = true;
    task->resumed.notify_one();
    if (task->polls > 0) continue;
    threads_.Run([this, task] {
      task->work({.threads = 1, .interrupt = [&] { return Poll(task); }});
      const Lock lock(mutex_);
      GiveUp(*task);
    });
  }
}

void Turns::GiveUp(Task& task) {
  if (std::exchange(task.has_turn, false)) ++free_;
  HandOut();
}

absl::Status Turns::Poll(const TaskPtr& task) {
  if (!task->stop.stop_requested() && ++task->polls % kPollsPerTurn == 0) {
    const Lock lock(mutex_);
    const auto place = waiting_.insert(waiting_.end(), task);
    GiveUp(*task);
    if (!task->resumed.wait(mutex_, task->stop, [&] { return task->has_turn; }))
      waiting_.erase(place);
  }
  return task->stop.stop_requested() ? absl::CancelledError("the task was stopped")
                                     : absl::OkStatus();
}

}  // namespace biclique::server

// Shares a few cores among the background tasks of all graphs.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <stop_token>

#include "core/options.h"
#include "server/base/thread_pool.h"

namespace biclique::server {

// A task runs only while it has a turn. If others are waiting, it gives that up after some
// milliseconds of work, and pauses on its thread until it gets the next.
//
// Every second turn goes to the task that has done the least work, so a short one hardly waits
// however many long ones there are. The rest go to the one that has waited longest, so none
// starves. Thread-safe.
class Turns {
 public:
  using Work = std::function<void(const Execution&)>;

  // Counts calls of Execution::interrupt, which a search makes about every million steps.
  static constexpr uint64_t kPollsPerTurn = 8;

  explicit Turns(size_t at_once) : free_(at_once) {}

  // Once `stop` is stopped, the work is interrupted, also while it pauses.
  void Run(Work work, std::stop_token stop);

 private:
  struct Task {
    Work work;
    std::stop_token stop;
    uint64_t polls = 0;
    bool has_turn = false;
    Condition resumed = {};
  };
  using TaskPtr = std::shared_ptr<Task>;

  void HandOut() HOLDING(mutex_);
  void GiveUp(Task& task) HOLDING(mutex_);
  absl::Status Poll(const TaskPtr& task);

  Mutex mutex_;
  std::list<TaskPtr> waiting_ ABSL_GUARDED_BY(mutex_);
  size_t free_ ABSL_GUARDED_BY(mutex_);
  bool least_is_next_ ABSL_GUARDED_BY(mutex_) = false;
  ThreadPool threads_{SIZE_MAX};
};

}  // namespace biclique::server

// Has the scheduler run an engine's background tasks beside its writer.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "server/base/scheduler.h"

namespace biclique::server {

// Not thread-safe.
class BackgroundTasks {
 public:
  using Tasks = std::vector<std::shared_ptr<BackgroundTask>>;

  // `on_end` is called on a task's thread once TakeEnded has it, perhaps after this is destroyed.
  BackgroundTasks(Scheduler& scheduler, std::function<void()> on_end)
      : scheduler_(scheduler), on_end_(std::move(on_end)) {}
  ~BackgroundTasks() { StopAll(); }

  void Start(const std::shared_ptr<BackgroundTask>& task);
  // Gives it a thread at once and for as long as it needs, since clients wait for it.
  void StartNow(const std::shared_ptr<BackgroundTask>& task, Execution execution);
  Tasks TakeEnded();
  // Abandons all, and waits for those that have begun.
  Tasks StopAll();
  // The same for one, if it is out.
  Tasks Stop(const BackgroundTask* task);

 private:
  struct Job;

  // Returns what runs the task.
  std::function<void(const Execution&)> Add(const std::shared_ptr<BackgroundTask>& task);

  Scheduler& scheduler_;
  const std::function<void()> on_end_;
  std::vector<std::shared_ptr<Job>> jobs_;
};

}  // namespace biclique::server

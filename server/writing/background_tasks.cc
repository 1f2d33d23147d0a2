#include "server/writing/background_tasks.h"

#include <atomic>
#include <utility>

namespace biclique::server {

struct BackgroundTasks::Job {
  std::shared_ptr<BackgroundTask> task;
  std::atomic<bool> claimed = false;  // By the thread that runs it, or by StopAll.
  std::atomic<bool> ended = false;
};

void BackgroundTasks::Start(const std::shared_ptr<BackgroundTask>& task) {
  const BackgroundTask& kind = *task;
  auto& slice = slices_[typeid(kind)];
  if (slice == nullptr) slice = std::make_shared<Scheduler::Slice>();
  const auto job = jobs_.emplace_back(std::make_shared<Job>());
  job->task = task;
  scheduler_.RunInBackground(slice, [job, on_end = on_end_](const Execution& execution) {
    if (job->claimed.exchange(true)) return;
    job->task->Run(execution);
    job->ended = true;
    job->ended.notify_one();
    on_end();
  });
}

BackgroundTasks::Tasks BackgroundTasks::TakeEnded() {
  Tasks tasks;
  std::erase_if(jobs_, [&](const std::shared_ptr<Job>& job) {
    const bool ended = job->ended;
    if (ended) tasks.push_back(std::move(job->task));
    return ended;
  });
  return tasks;
}

BackgroundTasks::Tasks BackgroundTasks::StopAll() {
  for (const auto& job : jobs_) job->task->Abandon();
  for (const auto& job : jobs_) {
    if (!job->claimed.exchange(true)) job->ended = true;
    job->ended.wait(false);
  }
  return TakeEnded();
}

}  // namespace biclique::server

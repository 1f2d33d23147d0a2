#include "server/writing/background_tasks.h"

#include <atomic>
#include <utility>

namespace biclique::server {

struct BackgroundTasks::Job {
  void End() {
    task->Abandon();
    stop.request_stop();
    if (!claimed.exchange(true)) ended = true;
    ended.wait(false);
  }

  std::shared_ptr<BackgroundTask> task;
  std::stop_source stop;              // Wakes it if it pauses.
  std::atomic<bool> claimed = false;  // By the thread that runs it, or by End.
  std::atomic<bool> ended = false;
};

void BackgroundTasks::Start(const std::shared_ptr<BackgroundTask>& task) {
  Turns::Work work = Add(task);
  scheduler_.background().Run(std::move(work), jobs_.back()->stop.get_token());
}

void BackgroundTasks::StartNow(const std::shared_ptr<BackgroundTask>& task, Execution execution) {
  scheduler_.Run([run = Add(task), execution = std::move(execution)] { run(execution); });
}

std::function<void(const Execution&)> BackgroundTasks::Add(
    const std::shared_ptr<BackgroundTask>& task) {
  const auto job = jobs_.emplace_back(std::make_shared<Job>());
  job->task = task;
  return [job, on_end = on_end_](const Execution& execution) {
    if (job->claimed.exchange(true)) return;
    job->task->Run(execution);
    job->ended = true;
    job->ended.notify_one();
    on_end();
  };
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
  for (const auto& job : jobs_) job->End();
  return TakeEnded();
}

BackgroundTasks::Tasks BackgroundTasks::Stop(const BackgroundTask* task) {
  for (const auto& job : jobs_) {
    if (job->task.get() == task) job->End();
  }
  return TakeEnded();
}

}  // namespace biclique::server

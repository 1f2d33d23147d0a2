// Queues the records of the graphs that are behind, so that the other graphs go on.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>

#include "server/base/scheduler.h"

namespace biclique::server {

// Only one thread calls Run. The destructor waits for all jobs.
class GraphQueues {
 public:
  using Job = std::function<void()>;

  explicit GraphQueues(Scheduler& scheduler) : scheduler_(scheduler) {}
  ~GraphQueues() {
    const Lock lock(mutex_);
    while (!queues_.empty()) drained_.wait(mutex_);
  }

  // Runs the jobs of one graph in their order. A job runs on the calling thread unless it is `slow`
  // or its graph has a queue.
  void Run(const std::string& graph, bool slow, Job job) {
    Lock lock(mutex_);
    if (!slow && !queues_.contains(graph)) {
      lock.unlock();
      return job();
    }
    const auto [queue, is_new] = queues_.try_emplace(graph);
    queue->second.push_back(std::move(job));
    if (is_new) scheduler_.Run([this, graph] { Drain(graph); });
  }

 private:
  void Drain(const std::string& graph) {
    Lock lock(mutex_);
    for (std::deque<Job>& queue = queues_.at(graph); !queue.empty(); queue.pop_front()) {
      Job job = std::move(queue.front());
      lock.unlock();
      std::exchange(job, nullptr)();
      lock.lock();
    }
    queues_.erase(graph);
    drained_.notify_all();
  }

  Scheduler& scheduler_;
  Mutex mutex_;
  Condition drained_;
  std::map<std::string, std::deque<Job>> queues_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

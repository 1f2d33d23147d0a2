// Where the records of a graph wait while one of them takes time, so that other graphs go on.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <thread>

#include "server/base/mutex.h"

namespace biclique::server {

// For one calling thread. Its destructor waits for all jobs.
class Sidings {
 public:
  // Runs the jobs of one graph in their order: at once if none is waiting and this one is not
  // `slow`, and else on a thread of the graph's own.
  void Run(const std::string& graph, bool slow, std::function<void()> job) {
    Lock lock(mutex_);
    // A thread that has found its queue empty needs the lock no more.
    std::erase_if(sidings_, [](const auto& one) { return one.second.jobs.empty(); });
    if (!slow && !sidings_.contains(graph)) {
      lock.unlock();
      return job();
    }
    Siding& siding = sidings_[graph];
    siding.jobs.push_back(std::move(job));
    if (siding.jobs.size() == 1) siding.thread = std::jthread([this, &siding] { Serve(siding); });
  }

 private:
  struct Siding {
    std::deque<std::function<void()>> jobs;  // The first is the one that runs.
    std::jthread thread;
  };

  void Serve(Siding& siding) {
    for (Lock lock(mutex_); !siding.jobs.empty(); siding.jobs.pop_front()) {
      std::function<void()> job = std::move(siding.jobs.front());
      lock.unlock();
      job();
      job = nullptr;
      lock.lock();
    }
  }

  Mutex mutex_;
  std::map<std::string, Siding> sidings_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

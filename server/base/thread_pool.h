// Threads for work that blocks.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <list>
#include <thread>
#include <vector>

#include "server/base/mutex.h"

namespace biclique::server {

// Starts threads as they are needed, up to a limit; further tasks wait in order. A thread ends
// after two idle seconds. Thread-safe.
class ThreadPool {
 public:
  explicit ThreadPool(size_t max_threads) : max_threads_(max_threads) {}
  // Runs the tasks that still wait.
  ~ThreadPool();

  void Run(std::function<void()> task);

 private:
  void Work(std::list<std::thread>::iterator self);

  const size_t max_threads_;
  Mutex mutex_;
  Condition thread_ended_;
  std::deque<std::function<void()>> tasks_ ABSL_GUARDED_BY(mutex_);
  std::list<std::thread> threads_ ABSL_GUARDED_BY(mutex_);
  // The last to fall idle gets the next task: its caches are warm, and the others can end.
  std::vector<Condition*> idle_ ABSL_GUARDED_BY(mutex_);
  size_t busy_ ABSL_GUARDED_BY(mutex_) = 0;
  std::thread last_ended_ ABSL_GUARDED_BY(mutex_);  // The next one to end joins it.
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace biclique::server

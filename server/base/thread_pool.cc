#include "server/base/thread_pool.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace biclique::server {

ThreadPool::~ThreadPool() {
  const Lock lock(mutex_);
  stopping_ = true;
  for (Condition* wake : idle_) wake->notify_one();
  while (!threads_.empty()) thread_ended_.wait(mutex_);
  if (last_ended_.joinable()) last_ended_.join();
}

void ThreadPool::Run(std::function<void()> task) {
  const Lock lock(mutex_);
  tasks_.push_back(std::move(task));
  if (!idle_.empty()) {
    idle_.back()->notify_one();
    idle_.pop_back();
  } else if (threads_.size() < std::min(max_threads_, busy_ + tasks_.size())) {
    const auto self = threads_.emplace(threads_.end());
    *self = std::thread([this, self] { Work(self); });
  }
}

void ThreadPool::Work(std::list<std::thread>::iterator self) {
  constexpr std::chrono::seconds kIdleTime{2};
  Condition wake;
  Lock lock(mutex_);
  for (bool expired = false; !tasks_.empty() || !(stopping_ || expired);) {
    if (tasks_.empty()) {
      idle_.push_back(&wake);
      expired = wake.wait_for(mutex_, kIdleTime) == std::cv_status::timeout;
      std::erase(idle_, &wake);
      continue;
    }
    std::function<void()> task = std::move(tasks_.front());
    tasks_.pop_front();
    ++busy_;
    lock.unlock();
    task();
    task = nullptr;
    lock.lock();
    --busy_;
  }
  std::thread earlier = std::exchange(last_ended_, std::move(*self));
  threads_.erase(self);
  thread_ended_.notify_one();
  lock.unlock();
  if (earlier.joinable()) earlier.join();
}

}  // namespace biclique::server

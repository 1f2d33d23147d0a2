// A result that one thread sets and another awaits.
#pragma once

#include <optional>
#include <stop_token>
#include <utility>

#include "server/base/mutex.h"

namespace biclique::server {

// Unlike a std::future, the wait can be cancelled. Thread-safe.
template <typename T>
class Promise {
 public:
  void Set(T value) {
    const Lock lock(mutex_);
    value_ = std::move(value);
    set_.notify_all();
  }

  // Unset if it is stopped first.
  std::optional<T> Await(const std::stop_token& stop = {}) {
    const Lock lock(mutex_);
    set_.wait(mutex_, stop, [this]() HOLDING(mutex_) { return value_.has_value(); });
    return value_;
  }

 private:
  Mutex mutex_;
  Condition set_;
  std::optional<T> value_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

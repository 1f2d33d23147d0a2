// A mutex whose use Clang checks. Mark what it protects with ABSL_GUARDED_BY.
//
// It wraps the standard one because ThreadSanitizer cannot see inside the prebuilt absl::Mutex.
#pragma once

#include <condition_variable>
#include <mutex>

#include "absl/base/thread_annotations.h"

// For a function or a lambda that is called with the mutex held.
#define HOLDING(mutex) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex)

namespace biclique::server {

class ABSL_LOCKABLE Mutex {
 public:
  void lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { mutex_.lock(); }
  void unlock() ABSL_UNLOCK_FUNCTION() { mutex_.unlock(); }

 private:
  std::mutex mutex_;
};

class ABSL_SCOPED_LOCKABLE Lock {
 public:
  explicit Lock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex) : lock_(mutex) {}
  ~Lock() ABSL_UNLOCK_FUNCTION() {}

  void lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { lock_.lock(); }
  void unlock() ABSL_UNLOCK_FUNCTION() { lock_.unlock(); }

 private:
  std::unique_lock<Mutex> lock_;
};

// Waits on a Mutex, and also until a std::stop_token is stopped.
using Condition = std::condition_variable_any;

}  // namespace biclique::server

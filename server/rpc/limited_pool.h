// Runs calls that block, and refuses those beyond a limit.
#pragma once

#include <functional>
#include <utility>

#include "server/base/quota.h"
#include "server/base/status.h"
#include "server/base/thread_pool.h"

namespace biclique::server {

// Every admitted call gets a thread at once, so none waits behind another. Thread-safe.
class LimitedPool {
 public:
  // `what` and `remedy` word the refusal.
  LimitedPool(uint64_t limit, const char* what, const char* remedy)
      : refusal_(Error(Code::kResourceExhausted, "the daemon is running its limit of {} {}; {}",
                       limit, what, remedy)),
        quota_(limit),
        threads_(limit) {}

  // Calls `end` with the result of `work`, or with the refusal. The place is free again by then, so
  // a client that waits for each answer never competes with itself.
  void Run(std::function<absl::Status()> work, std::function<void(const absl::Status&)> end) {
    Quota::Ticket place = quota_.Take();
    if (place == nullptr) return end(refusal_);
    threads_.Run(
        [place = std::move(place), work = std::move(work), end = std::move(end)]() mutable {
          const absl::Status status = work();
          place = nullptr;
          end(status);
        });
  }

 private:
  const absl::Status refusal_;
  Quota quota_;
  ThreadPool threads_;
};

}  // namespace biclique::server

// Lets readers go one at a time, in the order that they came.
#pragma once

#include <chrono>
#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>

#include "absl/functional/function_ref.h"
#include "server/writing/committer.h"

namespace biclique::server {

// Thread-safe.
class ReadTurn {
 public:
  // Waits while `check` is OK, and calls `read` with the state that the reader before had, unless
  // that is older than this call.
  absl::Status Take(const Committer& committer, absl::FunctionRef<absl::Status()> check,
                    absl::FunctionRef<absl::Status(const GraphState&)> read) {
    const uint64_t arrival = committer.state()->sequence;
    std::unique_lock lock(mutex_);
    const auto place = waiting_.emplace(waiting_.end());
    absl::Status status;
    while ((status = check()).ok() && place != waiting_.begin()) {
      place->wait_for(lock, std::chrono::milliseconds(20));
    }
    if (status.ok()) {
      if (shared_ == nullptr || shared_->sequence < arrival) shared_ = committer.state();
      const std::shared_ptr<const GraphState> state = shared_;
      lock.unlock();
      status = read(*state);
      lock.lock();
    }
    waiting_.erase(place);
    if (waiting_.empty()) {
      shared_ = nullptr;
    } else {
      waiting_.front().notify_one();
    }
    return status;
  }

 private:
  std::mutex mutex_;
  std::list<std::condition_variable> waiting_;  // The first has the turn.
  std::shared_ptr<const GraphState> shared_;
};

}  // namespace biclique::server

// Lets readers go one at a time, in the order that they came.
#pragma once

#include <list>
#include <memory>

#include "absl/functional/function_ref.h"
#include "server/base/caller.h"
#include "server/base/mutex.h"
#include "server/writing/committer.h"

namespace biclique::server {

// Thread-safe.
class ReadTurn {
 public:
  // Waits unless `caller` goes, and calls `read` with the state that the reader before had, unless
  // that is older than this call.
  absl::Status Take(const Committer& committer, const Caller& caller,
                    absl::FunctionRef<absl::Status(const GraphState&)> read) {
    const uint64_t arrival = committer.state()->sequence;
    Lock lock(mutex_);
    const auto place = waiting_.emplace(waiting_.end());
    absl::Status status = absl::CancelledError("the call was cancelled");
    if (place->wait(mutex_, caller.token(),
                    [&]() HOLDING(mutex_) { return place == waiting_.begin(); })) {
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
  Mutex mutex_;
  std::list<Condition> waiting_ ABSL_GUARDED_BY(mutex_);  // The first has the turn.
  std::shared_ptr<const GraphState> shared_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

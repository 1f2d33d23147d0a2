// A bound on how much of something is in use at once.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

namespace biclique::server {

// Thread-safe.
class Quota {
 public:
  // Gives its share back when the last copy goes. It may outlive the quota.
  using Ticket = std::shared_ptr<void>;

  explicit Quota(uint64_t limit) : limit_(limit) {}

  // Null if `amount` does not fit. Any amount fits while nothing is in use.
  Ticket Take(uint64_t amount = 1) {
    uint64_t used = *used_;
    do {
      if (used > 0 && used + amount > limit_) return nullptr;
    } while (!used_->compare_exchange_weak(used, used + amount));
    return {used_.get(), [counter = used_, amount](void*) { *counter -= amount; }};
  }

  uint64_t used() const { return *used_; }
  uint64_t limit() const { return limit_; }

 private:
  const uint64_t limit_;
  const std::shared_ptr<std::atomic<uint64_t>> used_ = std::make_shared<std::atomic<uint64_t>>(0);
};

}  // namespace biclique::server

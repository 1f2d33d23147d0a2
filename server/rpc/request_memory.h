// The bound on what gRPC holds of arriving requests.
#pragma once

#include <grpcpp/resource_quota.h>

#include "server/base/mutex.h"
#include "server/config.h"

namespace biclique::server {

// Past it, gRPC resets streams until the rest fits. Thread-safe.
class RequestMemory {
 public:
  explicit RequestMemory(const Config& config)
      : bytes_(config.max_request_memory != 0
                   ? config.max_request_memory
                   : (2 * config.max_request_bytes) + (uint64_t{64} << 20)) {
    quota_.Resize(bytes_);
  }

  const grpc::ResourceQuota& quota() const { return quota_; }

  // gRPC counts the calls and connections of subscribers too, so each brings room of its own.
  void CountSubscribers(uint64_t subscribers) {
    constexpr uint64_t kSubscriberBytes = uint64_t{128} << 10;
    const Lock lock(mutex_);
    quota_.Resize(bytes_ + (subscribers * kSubscriberBytes));
  }

 private:
  const uint64_t bytes_;
  Mutex mutex_;  // Resizes go one at a time.
  grpc::ResourceQuota quota_;
};

}  // namespace biclique::server

// The calls that have many requests. Each lives until gRPC is done with it.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "server/graphs/registry.h"
#include "server/rpc/shared_reactor.h"

namespace biclique::server {

// The calls that wait for their clients' next request. Thread-safe.
class RequestStreams {
 public:
  class Stream;

  explicit RequestStreams(Registry& registry) : registry_(registry) {}

  Reactor* StartApply();
  Reactor* StartLoad();

  // Ends each stream with `status`, after the answers that it still owes. Close the registry first.
  void EndAll(const absl::Status& status);

 private:
  void Remember(std::weak_ptr<Stream> stream);

  Registry& registry_;
  std::mutex mutex_;
  std::vector<std::weak_ptr<Stream>> streams_;
};

}  // namespace biclique::server

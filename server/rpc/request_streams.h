// The calls that have many requests. Each lives until gRPC is done with it.
#pragma once

#include <memory>
#include <vector>

#include "server/base/mutex.h"
#include "server/graphs/sequencer.h"
#include "server/rpc/shared_reactor.h"

namespace biclique::server {

// The calls that wait for their clients' next request. Thread-safe.
class RequestStreams {
 public:
  class Stream;

  explicit RequestStreams(Sequencer& sequencer) : sequencer_(sequencer) {}

  Reactor* StartApply();
  Reactor* StartLoad();

  // Ends each stream with `status`, after the answers that it still owes. Close the registry first.
  void EndAll(const absl::Status& status);

 private:
  Reactor* Remember(const std::shared_ptr<Stream>& stream);

  Sequencer& sequencer_;
  Mutex mutex_;
  std::vector<std::weak_ptr<Stream>> streams_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server

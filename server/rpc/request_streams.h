// The reactors of the streaming calls. Each lives until gRPC is done with it.
#pragma once

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/server_callback.h>

#include <memory>
#include <mutex>
#include <vector>

#include "server/base/quota.h"
#include "server/feed/sink.h"
#include "server/graphs/registry.h"

namespace biclique::server {

// A stream of responses. Whoever holds it must close the sink, unless the client goes first.
struct ResponseStream {
  grpc::ServerWriteReactor<grpc::ByteBuffer>* reactor;
  std::shared_ptr<Sink> sink;
  std::shared_ptr<const Caller> caller;
};

// Holds `ticket` until the stream ends.
ResponseStream StartResponseStream(Quota::Ticket ticket = nullptr);

// The calls that wait for their clients' next request. Thread-safe.
class RequestStreams {
 public:
  class Stream;

  explicit RequestStreams(Registry& registry) : registry_(registry) {}

  grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>* StartApply();
  grpc::ServerReadReactor<grpc::ByteBuffer>* StartLoad(grpc::ByteBuffer* response);

  // Ends each stream with `status`, after the answers that it still owes. Close the registry first.
  void EndAll(const absl::Status& status);

 private:
  void Remember(std::weak_ptr<Stream> stream);

  Registry& registry_;
  std::mutex mutex_;
  std::vector<std::weak_ptr<Stream>> streams_;
};

}  // namespace biclique::server

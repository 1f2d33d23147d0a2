// The reactors of the streaming calls. Each lives until gRPC is done with it.
#pragma once

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/server_callback.h>

#include <memory>

#include "server/feed/sink.h"
#include "server/graphs/registry.h"

namespace biclique::server {

// A stream of responses. Whoever holds it must close the sink, unless the client goes first.
struct ResponseStream {
  grpc::ServerWriteReactor<grpc::ByteBuffer>* reactor;
  std::shared_ptr<Sink> sink;
  std::shared_ptr<const Caller> caller;
};

ResponseStream StartResponseStream();

grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>* StartApplyStream(Registry& registry);

grpc::ServerReadReactor<grpc::ByteBuffer>* StartLoad(Registry& registry,
                                                     grpc::ByteBuffer* response);

}  // namespace biclique::server

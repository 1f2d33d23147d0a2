// Between gRPC's raw buffers and messages. The service takes raw buffers so that it can send bytes
// that are already encoded, and explain a request that does not parse.
#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/status.h>

#include "absl/status/status.h"
#include "server/base/sink.h"

namespace biclique::server {

// INVALID_ARGUMENT, naming the field if it holds text that is not UTF-8. Expands a compressed
// request, unless it would have more than `most_bytes`.
absl::Status Parse(const grpc::ByteBuffer& buffer, uint64_t most_bytes,
                   google::protobuf::Message& message);

grpc::ByteBuffer ToBuffer(const google::protobuf::Message& message);
// Shares the frame's bytes.
grpc::ByteBuffer ToBuffer(const Frame& frame);

// Call it once for each call that ends: it counts the failures.
grpc::Status ToGrpc(const absl::Status& status);

}  // namespace biclique::server

// A call that has one request.
#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <functional>
#include <memory>

#include "server/base/caller.h"
#include "server/base/quota.h"
#include "server/base/sink.h"
#include "server/rpc/shared_reactor.h"

namespace biclique::server {

// Whoever holds it must close it or reply, unless the client goes first. Thread-safe.
class Call : public Sink {
 public:
  // Runs on one of gRPC's threads, and must not block. A failure closes the call.
  using Handler =
      std::function<absl::Status(const grpc::ByteBuffer& request, const std::shared_ptr<Call>&)>;

  // Reads the request, and passes it to `handler`.
  static Reactor* Start(Caller::Deadline deadline, Handler handler);

  // Sends the only response, and closes.
  virtual void Reply(Frame response) = 0;
  // Has it count the further messages of the client, for acknowledged().
  virtual void ReadOn() = 0;
  // Keeps `ticket` until the call ends.
  virtual void Hold(Quota::Ticket ticket) = 0;

  virtual const std::shared_ptr<Caller>& caller() const = 0;
};

}  // namespace biclique::server

// The lifetime of a call.
#pragma once

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/server_callback.h>

#include <memory>
#include <utility>

namespace biclique::server {

// Every method is served as a stream in both directions, which is the same on the wire. For the
// other shapes gRPC takes in the whole request before the token can be checked.
using Reactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

// A reactor that other threads may hold beyond the end of its call. gRPC never runs a reaction
// inside a Start or Finish, so those may be called under a lock.
class SharedReactor : public Reactor {
 public:
  template <typename Derived, typename... Args>
  static std::shared_ptr<Derived> Make(Args&&... args) {
    auto reactor = std::make_shared<Derived>(std::forward<Args>(args)...);
    reactor->self_ = reactor;
    return reactor;
  }

  void OnDone() final { const std::shared_ptr<void> last = std::move(self_); }

 protected:
  // Valid in reactions.
  const std::shared_ptr<void>& self() const { return self_; }

 private:
  std::shared_ptr<void> self_;
};

}  // namespace biclique::server

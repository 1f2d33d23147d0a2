// The lifetime of a streaming call.
#pragma once

#include <memory>
#include <utility>

namespace biclique::server {

// A reactor that other threads may hold beyond the end of its call. gRPC never runs a reaction
// inside a Start or Finish, so those may be called under a lock.
template <typename Reactor>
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

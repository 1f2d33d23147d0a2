// The client of a call, as the work for it sees it.
#pragma once

#include <chrono>
#include <stop_token>

namespace biclique::server {

// Says whether a client still waits. Thread-safe.
class Caller {
 public:
  using Deadline = std::chrono::system_clock::time_point;

  explicit Caller(Deadline deadline) : deadline_(deadline) {}
  Caller() = default;

  Deadline deadline() const { return deadline_; }
  void Cancel() { source_.request_stop(); }
  bool cancelled() const { return source_.stop_requested(); }
  // Ends a wait once the call is cancelled.
  std::stop_token token() const { return source_.get_token(); }

 private:
  Deadline deadline_ = Deadline::max();
  std::stop_source source_;
};

}  // namespace biclique::server

// The client of a call, as the work for it sees it.
#pragma once

#include <atomic>

namespace biclique::server {

// Says whether a client still waits. Thread-safe.
class Caller {
 public:
  void Cancel() { cancelled_ = true; }
  bool cancelled() const { return cancelled_; }

 private:
  std::atomic<bool> cancelled_ = false;
};

}  // namespace biclique::server

// The end of a command that runs until it is told to stop.
#pragma once

#include <atomic>
#include <csignal>
#include <thread>

#include "core/base/sleep.h"

namespace biclique::cli {

// The first SIGINT or SIGTERM requests the stop, and a second one ends the process.
class StopSignals {
 public:
  StopSignals() {
    struct sigaction action = {};
    action.sa_handler = [](int) { signalled_ = true; };
    action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  }

  std::stop_token token() const { return source_.get_token(); }

 private:
  static inline std::atomic<bool> signalled_ = false;

  std::stop_source source_;
  std::jthread relay_{[this](const std::stop_token& stop) {
    while (!signalled_ && SleepFor(stop, std::chrono::milliseconds(50))) {
    }
    source_.request_stop();
  }};
};

}  // namespace biclique::cli

// The end of a command that runs until it is told to stop.
#pragma once

#include <semaphore.h>

#include <csignal>
#include <thread>

namespace biclique::cli {

// The first SIGINT or SIGTERM requests the stop, and a second one ends the process.
class StopSignals {
 public:
  StopSignals() {
    sem_init(&woken_, /*pshared=*/0, /*value=*/0);
    struct sigaction action = {};
    action.sa_handler = [](int) { sem_post(&woken_); };
    action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
    relay_ = std::jthread([this] {
      while (sem_wait(&woken_) != 0) {
      }
      source_.request_stop();
    });
  }
  ~StopSignals() { sem_post(&woken_); }

  std::stop_token token() const { return source_.get_token(); }

 private:
  static inline sem_t woken_;  // A signal handler may post to it, but not request the stop itself.
  std::stop_source source_;
  std::jthread relay_;
};

}  // namespace biclique::cli

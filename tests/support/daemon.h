// A real bicliqued process for tests.
#pragma once

#include <csignal>
#include <memory>
#include <string>
#include <vector>

#include "tests/support/process.h"

namespace biclique::test {

// Serves on a free loopback port from its own data folder. Throws, with the daemon's log, if it
// does not start or if SIGTERM does not end it cleanly. Not thread-safe.
class Daemon {
 public:
  explicit Daemon(std::vector<std::string> flags = {});

  void Stop(int signal = SIGTERM);
  // On the same port and data. Returns once it is serving.
  void Start();
  void Restart(int signal = SIGTERM) {
    Stop(signal);
    Start();
  }

  static const char* program();
  const std::string& address() const { return address_; }
  std::string data_dir() const { return dir_.Path("data"); }

 private:
  TempDir dir_;
  std::vector<std::string> flags_;
  std::string address_ = "127.0.0.1:0";
  std::unique_ptr<Process> process_;
};

}  // namespace biclique::test

// A real bicliqued process for tests.
#pragma once

#include <csignal>
#include <memory>
#include <string>
#include <vector>

#include "tests/support/process.h"

#define ASSERT_OK(status) ASSERT_EQ(status, absl::OkStatus())

namespace biclique::test {

// Serves on a free loopback port from its own data folder. Throws, with the daemon's log, if it
// does not start or if SIGTERM does not end it cleanly. Not thread-safe.
class Daemon {
 public:
  // `variables` are NAME=VALUE.
  explicit Daemon(std::vector<std::string> flags = {}, std::vector<std::string> variables = {});

  void Stop(int signal = SIGTERM);
  // On the same port and data. Returns once it is serving.
  void Start();
  // The same, but returns at once.
  void Launch();
  void Restart(int signal = SIGTERM) {
    Stop(signal);
    Start();
  }

  static const char* program();
  std::string log() const { return process_->err(); }
  const Process& process() const { return *process_; }
  const std::string& address() const { return address_; }
  std::string data_dir() const { return dir_.Path("data"); }

 private:
  TempDir dir_;
  std::vector<std::string> flags_;
  std::vector<std::string> variables_;
  std::string address_ = "127.0.0.1:0";
  std::unique_ptr<Process> process_;
};

}  // namespace biclique::test

#include "tests/support/daemon.h"

#include <cstdio>
#include <stdexcept>
#include <utility>

namespace biclique::test {

Daemon::Daemon(std::vector<std::string> flags, std::vector<std::string> variables)
    : flags_(std::move(flags)), variables_(std::move(variables)) {
  Start();
}

const char* Daemon::program() { return BICLIQUED_PROGRAM; }

void Daemon::Stop(int signal) {
  process_->Signal(signal);
  const bool ended = Eventually([&] { return !process_->Running(); });
  if (!ended || (signal == SIGTERM && process_->Wait().code != 0)) {
    throw std::runtime_error("bicliqued did not stop cleanly:\n" + process_->err());
  }
  process_.reset();
}

void Daemon::Launch() {
  const std::string address_file = dir_.Path("address");
  std::remove(address_file.c_str());
  std::vector<std::string> command = {program(), "--data-dir",     data_dir(),  "--listen",
                                      address_,  "--address-file", address_file};
  command.insert(command.end(), flags_.begin(), flags_.end());
  command.insert(command.begin(), variables_.begin(), variables_.end());
  command.insert(command.begin(), "/usr/bin/env");
  process_ = std::make_unique<Process>(command);
}

void Daemon::Start() {
  Launch();
  std::string written;
  Eventually([&] {
    written = dir_.Read("address");
    return !written.empty() || !process_->Running();
  });
  if (written.empty()) throw std::runtime_error("bicliqued did not start:\n" + process_->err());
  address_ = written.substr(0, written.find('\n'));
}

}  // namespace biclique::test

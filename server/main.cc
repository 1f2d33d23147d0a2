// bicliqued: starts the parts in order, waits for a signal, and stops them in reverse.
#include <pthread.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <csignal>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <iostream>

#include "server/base/status.h"
#include "server/flags.h"
#include "server/graphs/registry.h"
#include "server/rpc/server.h"

namespace biclique::server {
namespace {

constexpr timespec kMaintenanceInterval = {.tv_sec = 30, .tv_nsec = 0};

// Threads inherit the mask, so call this before any starts.
sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

absl::Status CheckNoStopSignal() {
  sigset_t pending;
  sigpending(&pending);
  const bool stop = sigismember(&pending, SIGTERM) == 1 || sigismember(&pending, SIGINT) == 1;
  return stop ? absl::CancelledError("stopped by a signal") : absl::OkStatus();
}

absl::Status WriteAddressFile(const std::string& path, const std::string& address) {
  const std::string temporary = path + ".tmp";
  std::ofstream file(temporary);
  file << address << '\n';
  file.close();
  if (file.good() && std::rename(temporary.c_str(), path.c_str()) == 0) return absl::OkStatus();
  return Error(Code::kFailedPrecondition, "cannot write the --address-file {}: {}", path,
               std::strerror(errno));
}

absl::Status Serve(Registry& registry, Server& server, const sigset_t& stop_signals) {
  const Config& config = registry.config();
  const absl::Status opened = registry.Open(CheckNoStopSignal);
  if (absl::IsCancelled(opened)) return absl::OkStatus();
  BICLIQUE_TRY(opened);
  server.SetServing(true);
  if (!config.address_file.empty()) {
    BICLIQUE_TRY(WriteAddressFile(config.address_file, server.address()));
  }
  spdlog::info("bicliqued {} is listening on {}, with its data in {}", BICLIQUE_VERSION,
               server.address(), config.data_dir);
  while (sigtimedwait(&stop_signals, nullptr, &kMaintenanceInterval) < 0) registry.Maintain();
  spdlog::info("shutting down");
  return absl::OkStatus();
}

absl::Status Run(const Config& config) {
  const sigset_t stop_signals = BlockStopSignals();
  // Both come back as errors of the write that raised them.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  Registry registry(config);
  // Listening first lets health checks answer during recovery.
  BICLIQUE_ASSIGN(const std::unique_ptr<Server> server, Server::Start(registry));
  absl::Status status = Serve(registry, *server, stop_signals);
  server->SetServing(false);
  registry.Close();
  return status;
}

}  // namespace
}  // namespace biclique::server

int main(int argc, char** argv) {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("bicliqued"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
  biclique::server::Config config;
  if (const auto exit_code = biclique::server::ParseFlags(argc, argv, config)) return *exit_code;
  const absl::Status status = biclique::server::Run(config);
  if (!status.ok()) std::cerr << "bicliqued: " << status.message() << '\n';
  return status.ok() ? 0 : 1;
}

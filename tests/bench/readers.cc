// Clients that ask one question in a loop, each on a connection of its own, until SIGTERM.
#include <atomic>
#include <csignal>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "client/client.h"
#include "tests/bench/exit.h"

namespace biclique {
namespace {

absl::Status Ask(const client::Client& daemon, const std::string& graph, const std::string& what) {
  if (what == "health") return daemon.CheckHealth();
  return daemon.GetCore(graph, {2, 2}, [](Side, std::string_view) { return absl::OkStatus(); })
      .status();
}

absl::Status Run(int argc, char** argv) {
  size_t clients = 0;
  if (argc != 6 || !absl::SimpleAtoi(argv[4], &clients)) {
    return absl::InvalidArgumentError(
        "usage: bench_readers HOST:PORT GRAPH cores|health CLIENTS READY_FILE");
  }
  sigset_t stop;
  sigemptyset(&stop);
  sigaddset(&stop, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop, nullptr);

  std::atomic<uint64_t> answers = 0;
  std::vector<absl::Status> statuses(clients);
  {
    std::vector<std::jthread> threads;
    threads.reserve(clients);
    for (absl::Status& status : statuses) {
      threads.emplace_back([&](const std::stop_token& token) {
        const client::Client daemon({.address = argv[1]});
        while (!token.stop_requested() && (status = Ask(daemon, argv[2], argv[3])).ok()) ++answers;
      });
    }
    std::ofstream(argv[5]) << "ready\n";
    int signal = 0;
    sigwait(&stop, &signal);
  }
  absl::Status result;
  for (const absl::Status& status : statuses) result.Update(status);
  absl::PrintF("{\"answers\":%d}\n", answers.load());
  return result;
}

}  // namespace
}  // namespace biclique

int main(int argc, char** argv) { return biclique::bench::Exit(biclique::Run(argc, argv)); }

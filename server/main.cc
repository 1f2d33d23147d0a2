// bicliqued: starts the parts in order, waits for a signal, and stops them in reverse.
#include <openssl/crypto.h>
#include <pthread.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>
#include <fstream>

#include "server/base/status.h"
#include "server/compat/hardware_crc.h"
#include "server/flags.h"
#include "server/graphs/registry.h"
#include "server/indexes/all.h"
#include "server/metrics/exporter.h"
#include "server/replica/replica.h"
#include "server/rpc/server.h"
#include "server/storage/backup.h"
#include "server/storage/data_folder.h"
#include "server/storage/files.h"
#include "server/storage/upkeep.h"

namespace biclique::server {
namespace {

// Threads inherit the mask, so call this before any starts.
sigset_t BlockSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGHUP);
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

// Each connection takes a file, and the usual soft limit is 1,024.
void RaiseFileLimit() {
  rlimit files = {};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

void AwaitStop(Server& server, const sigset_t& signals) {
  constexpr timespec kLookEvery = {.tv_sec = 1, .tv_nsec = 0};
  while (true) {
    const int signal = sigtimedwait(&signals, nullptr, server.has_files() ? &kLookEvery : nullptr);
    if (signal == SIGTERM || signal == SIGINT) return;
    server.Reload(/*only_changed=*/signal != SIGHUP);
  }
}

absl::Status Check(const std::string& backup) {
  const absl::StatusOr<size_t> graphs = CheckBackup(backup);
  if (graphs.ok()) spdlog::info("the backup {} is whole; graphs: {}", backup, *graphs);
  return DamagedBackup(backup, graphs.status());
}

// Opening the copy checks it again, and recovers its graphs.
absl::Status Restore(const Config& config) {
  BICLIQUE_TRY(Check(config.restore_from));
  BICLIQUE_TRY(CopyBackup(config.restore_from, config.data_dir));
  absl::Status status = Registry(config, AllIndexes()).Open();
  if (status.ok()) status = InheritOwner(config.data_dir + "/db");
  if (status.ok()) {
    spdlog::info("restored {} into {}", config.restore_from, config.data_dir);
  } else {
    std::error_code ignored;
    fs::remove_all(config.data_dir + "/db", ignored);
  }
  return status;
}

absl::Status Serve(Sequencer& sequencer, Server& server, const sigset_t& signals) {
  Registry& registry = sequencer.registry();
  const Config& config = registry.config();
  const auto join = [&](Database& database) { return sequencer.Join(database, CheckNoStopSignal); };
  absl::Status opened = registry.Open(CheckNoStopSignal, /*env=*/nullptr, join);
  if (opened.ok()) opened = sequencer.Start(CheckNoStopSignal);
  if (absl::IsCancelled(opened)) return absl::OkStatus();
  BICLIQUE_TRY(opened);
  server.SetServing(true);
  if (!config.address_file.empty()) {
    BICLIQUE_TRY(WriteAddressFile(config.address_file, server.address()));
  }
  spdlog::info("bicliqued {} is listening on {}, with its data in {}", BICLIQUE_VERSION,
               server.address(), config.data_dir);
  Database& database = *registry.database();
  const Upkeep upkeep(database, registry.scheduler(), config.history_age);
  AwaitStop(server, signals);
  spdlog::info("shutting down");
  server.SetServing(false);
  sequencer.Stop().IgnoreError();
  registry.Close();
  // The next start then has no write-ahead log to read.
  database.Flush().IgnoreError();
  return absl::OkStatus();
}

absl::Status Run(const Config& config) {
  const sigset_t signals = BlockSignals();
  // Both come back as errors of the write that raised them.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  RaiseFileLimit();

  Registry registry(config, AllIndexes());
  auto sequencer = std::make_unique<Sequencer>(registry);
  if (!config.replication_topic.empty()) {
    BICLIQUE_ASSIGN(auto topic, ReplicationTopic::OnKafka(config));
    sequencer = MakeReplica(registry, std::move(topic), [] { kill(getpid(), SIGTERM); });
  }
  // Listening first lets health checks answer during recovery.
  BICLIQUE_ASSIGN(const std::unique_ptr<Server> server, Server::Start(*sequencer));
  std::unique_ptr<Exporter> exporter;
  if (!config.metrics_listen.empty()) {
    BICLIQUE_ASSIGN(exporter, Exporter::Start(*sequencer));
    spdlog::info("metrics are at http://{}/metrics", exporter->address());
  }
  absl::Status status = Serve(*sequencer, *server, signals);
  server->SetServing(false);
  status.Update(sequencer->Stop());
  registry.Close();
  return status;
}

absl::Status Dispatch(const Config& config) {
  BICLIQUE_TRY(CheckChecksum());
  if (!config.check_backup.empty()) return Check(config.check_backup);
  if (!config.restore_from.empty()) return Restore(config);
  if (!config.accept_loss && !config.leave_topic) return Run(config);
  absl::Status status = (config.leave_topic ? LeaveTopic : AcceptLoss)(config.data_dir);
  if (status.ok() && config.accept_loss) status = Registry(config, AllIndexes()).Open();
  status.Update(InheritOwner(config.data_dir + "/db"));
  return status;
}

}  // namespace
}  // namespace biclique::server

int main(int argc, char** argv) {
  // gRPC's threads may still use OpenSSL while the process exits.
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
  biclique::server::Config config;
  if (const auto exit_code = biclique::server::ParseFlags(argc, argv, config)) return *exit_code;
  const absl::Status status = biclique::server::Dispatch(config);
  if (!status.ok()) spdlog::error("{}", std::string(status.message()));
  return status.ok() ? 0 : 1;
}

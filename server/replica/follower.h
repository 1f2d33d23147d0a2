// Reads the log, and hands each write to its graph.
#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "server/graphs/registry.h"
#include "server/replica/log_progress.h"
#include "server/replica/log_topic.h"
#include "server/replica/proposer.h"

namespace biclique::server {

// What LogProgress and ReplicaRecord know a record by.
uint64_t HashOf(const kafka::Record& record);

// After a restart it reads some records again. A graph skips the writes up to the one that it last
// stored, and refuses the others that it refused before.
class Follower {
 public:
  // Any thread may call `on_failure`, with a record that cannot be applied. The arguments and the
  // follower must last until the registry is closed.
  Follower(Registry& registry, const LogTopic& topic, LogProgress& progress, Proposer& proposer,
           std::function<void(const absl::Status&)> on_failure)
      : registry_(registry),
        topic_(topic),
        progress_(progress),
        proposer_(proposer),
        on_failure_(std::move(on_failure)) {}

  // Returns when it is stopped, or has failed.
  void Run(const std::stop_token& stop);

 private:
  absl::Status Follow();
  absl::Status Take(const storage::LogEntry& entry, int64_t offset);
  absl::StatusOr<v1::GraphInfo> Change(const storage::LogEntry& entry, int64_t offset);
  absl::Status TakeBatches(const storage::LogEntry& entry, int64_t offset, HostedGraph& graph,
                           Proposal& proposal);
  absl::StatusOr<std::shared_ptr<const Batch>> Unpack(const storage::LoggedBatch& logged,
                                                      const std::string& write_id, int64_t offset);
  absl::Status Settle(int64_t offset, const absl::Status& outcome, bool last);
  absl::Status CheckRunning() const;

  Registry& registry_;
  const LogTopic& topic_;
  LogProgress& progress_;
  Proposer& proposer_;
  const std::function<void(const absl::Status&)> on_failure_;
  std::stop_token stop_;
};

}  // namespace biclique::server

// Hands each write of the log to its graph.
#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "server/graphs/registry.h"
#include "server/replica/log_progress.h"
#include "server/replica/log_topic.h"
#include "server/replica/proposer.h"
#include "server/writing/footprint.h"

namespace biclique::server {

// After a restart it reads some records again. A graph skips the writes up to the one that it last
// stored, and refuses the others that it refused before.
class Follower {
 public:
  // Any thread may call them.
  struct Owner {
    std::function<void(const absl::Status&)> on_failure;  // This replica cannot go on.
    std::function<absl::Status()> save;                   // Stores the progress.
  };

  // The arguments and the follower must last until the registry is closed.
  Follower(Registry& registry, const LogTopic& topic, LogProgress& progress, Proposer& proposer,
           Owner owner)
      : registry_(registry),
        topic_(topic),
        progress_(progress),
        proposer_(proposer),
        owner_(std::move(owner)) {}

  // Returns when it is stopped, which `on_failure` must do.
  void Run(const std::stop_token& stop);

 private:
  // Of a record.
  struct Place {
    std::string graph;
    int64_t offset;
  };

  bool IsSlow(const storage::LogEntry& entry) const;
  void Take(const storage::LogEntry& entry, int64_t offset);
  absl::StatusOr<v1::GraphInfo> Change(const storage::LogEntry& entry, int64_t offset);
  void TakeBatches(const storage::LogEntry& entry, const Place& place, HostedGraph& graph,
                   Proposal& proposal);
  absl::StatusOr<Quota::Ticket> Prepare(const storage::LoggedBatch& logged,
                                        const std::string& write_id, int64_t offset,
                                        const HostedGraph& graph,
                                        std::shared_ptr<const Batch>& batch);
  absl::Status NoteAttempt(int64_t offset);
  absl::Status Settle(const Place& place, const absl::Status& outcome, bool last);
  absl::Status CheckRunning() const;

  Registry& registry_;
  const LogTopic& topic_;
  LogProgress& progress_;
  Proposer& proposer_;
  const Owner owner_;
  MemoryClaims claims_;
  std::stop_token stop_;
};

}  // namespace biclique::server

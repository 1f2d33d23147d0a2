// Hands each write of the topic to its graph.
#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "server/graphs/registry.h"
#include "server/replica/proposer.h"
#include "server/replica/topic.h"
#include "server/replica/topic_progress.h"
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
  Follower(Registry& registry, ReplicationTopic& topic, TopicProgress& progress, Proposer& proposer,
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

  bool IsSlow(const storage::TopicEntry& entry) const;
  void Take(const storage::TopicEntry& entry, int64_t offset);
  absl::StatusOr<v1::GraphInfo> Change(const storage::TopicEntry& entry, int64_t offset);
  void TakeBatches(const storage::TopicEntry& entry, const Place& place, HostedGraph& graph,
                   Proposal& proposal);
  absl::StatusOr<Quota::Ticket> Prepare(const storage::TopicBatch& stored,
                                        const std::string& write_id, int64_t offset,
                                        const HostedGraph& graph, std::shared_ptr<Batch>& batch);
  absl::Status NoteAttempt(int64_t offset);
  absl::Status Settle(const Place& place, const absl::Status& outcome, bool last);
  absl::Status CheckRunning() const;

  Registry& registry_;
  ReplicationTopic& topic_;
  TopicProgress& progress_;
  Proposer& proposer_;
  const Owner owner_;
  MemoryClaims claims_;
  std::stop_token stop_;
};

}  // namespace biclique::server

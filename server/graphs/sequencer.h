// What puts the writes in order: the daemon itself, or the replication topic.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "server/graphs/registry.h"

namespace biclique::server {

struct TopicStatus {
  bool caught_up = false;  // Once, after the start.
  bool reachable = false;
  int64_t applied = 0;  // Records, from the topic's start.
  int64_t end = 0;
  size_t stalled_graphs = 0;
};

// Every write of a client goes through it. This one is that of a single daemon. Thread-safe.
class Sequencer {
 public:
  // Takes one caller's batches for one graph, as HostedGraph::Apply does.
  using Inlet = std::function<absl::Status(std::shared_ptr<Batch>, std::shared_ptr<Caller>,
                                           HostedGraph::BatchDone)>;

  // `registry` must outlive it, and be closed before it is destroyed.
  explicit Sequencer(Registry& registry) : registry_(registry) {}
  virtual ~Sequencer() = default;

  // Says whether the data folder may be used, before the registry has changed it.
  virtual absl::Status Join(Database&, const std::function<absl::Status()>& /*interrupt*/) {
    return absl::OkStatus();
  }
  // Call it once the registry is open. Returns when clients can be served.
  virtual absl::Status Start(const std::function<absl::Status()>& /*interrupt*/) {
    return absl::OkStatus();
  }
  // Call it before the registry is closed. Returns why it had to stop by itself, if it did.
  virtual absl::Status Stop() { return absl::OkStatus(); }

  virtual absl::StatusOr<v1::GraphInfo> Create(const std::string& graph,
                                               const v1::GraphOptions& options, const Caller&);
  virtual absl::StatusOr<v1::GraphInfo> Alter(const std::string& graph,
                                              const v1::GraphOptions& options,
                                              const Caller& caller);
  virtual absl::Status Drop(const std::string& graph, const Caller& caller);
  virtual absl::StatusOr<Inlet> OpenInlet(const std::string& graph);
  virtual absl::StatusOr<v1::BackupResponse> Backup(const std::string& name);

  // Waits until a read of `graph`, or if that is empty of all, may be answered. The client has seen
  // the revision `at_least`.
  virtual absl::Status BeforeRead(const std::string& /*graph*/, uint64_t /*at_least*/) {
    return absl::OkStatus();
  }
  // Empty and nothing for a single daemon.
  virtual std::string replica_id() const { return {}; }
  virtual std::optional<TopicStatus> topic_status() const { return std::nullopt; }

  Registry& registry() const { return registry_; }

 private:
  Registry& registry_;
};

}  // namespace biclique::server

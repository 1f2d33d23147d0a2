// What the daemon has to know about one kind of index. server/indexes has a file for each.
#pragma once

#include <memory>
#include <span>

#include "server/base/caller.h"
#include "server/feed/subscriber.h"
#include "server/writing/announcer.h"

namespace biclique::server {

class HostedGraph;

// A watch that is starting.
struct NewWatch {
  const v1::WatchRequest& request;
  HostedGraph& graph;
  const GraphState& state;
  const Caller& caller;
  Subscriber& subscriber;
  v1::WatchEvent::Start start = {};
  uint64_t snapshot_groups = 0;

  uint64_t cursor() const { return subscriber.position.revision - 1; }
  // The latest revision whose groups and maximum it can be told.
  uint64_t head() const { return ListedRevision(state.record); }
  bool on_replica() const { return !start.replica().empty(); }
};

// It has no state, and is called for every graph, whether or not that tracks the index.
class ServedIndex {
 public:
  using AddGauge = absl::FunctionRef<void(const char* name, const char* help, double value)>;

  virtual ~ServedIndex() = default;

  // Hands a recovered engine the state that the index has stored with its notices.
  virtual absl::Status Restore(const GraphStore&, const storage::GraphRecord&, Engine&) const {
    return absl::OkStatus();
  }
  // Null if it has nothing to announce.
  virtual std::unique_ptr<Announcer> MakeAnnouncer(const Announcer::Context&) const {
    return nullptr;
  }

  // Checks its part of the request, and sets up the subscriber and the start event.
  virtual absl::Status Subscribe(NewWatch&) const { return absl::OkStatus(); }
  // Writes what follows the start event, such as its part of a snapshot, at the client's pace.
  virtual absl::Status Greet(NewWatch&) const { return absl::OkStatus(); }

  virtual void AddStats(const GraphState&, const EngineStats&, v1::GetStatsResponse&) const = 0;
  virtual void AddMetrics(const GraphState&, AddGauge) const {}
};

using ServedIndexes = std::span<const ServedIndex* const>;

}  // namespace biclique::server

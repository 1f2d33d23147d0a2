// One named graph in the daemon.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "core/engine.h"
#include "server/base/quota.h"
#include "server/config.h"
#include "server/feed/feed.h"
#include "server/graphs/activity.h"
#include "server/graphs/committer.h"
#include "server/graphs/writer.h"

namespace biclique::server {

// Says whether a client still waits. Thread-safe.
class Caller {
 public:
  void Cancel() { cancelled_ = true; }
  bool cancelled() const { return cancelled_; }

 private:
  std::atomic<bool> cancelled_ = false;
};

// A committed revision, for queries.
struct View {
  v1::GraphInfo info;
  FrozenGraph graph;
  std::shared_ptr<const Largest> maximum;  // As known when the view was made; null if untracked.
};

// Runs all changes on one thread, in the order given. Readers see only committed revisions.
// Thread-safe, but a callback must not call a function that blocks.
class HostedGraph {
 public:
  using BatchDone = std::function<void(absl::StatusOr<v1::BatchResult>)>;
  struct PreparedAudit {
    uint64_t revision;
    Audit run;
  };

  // `config` and the store's database must outlive the graph.
  HostedGraph(const Config& config, GraphStore store, const storage::GraphRecord& record,
              Recovered recovered, std::vector<storage::RequestRecord> requests);
  ~HostedGraph();

  // Queues a batch or a load, or says why not; the caller must then send no later batch. If it is
  // queued, `done` is called once: after the sync, or with the reason for a refusal. That refusal
  // cancels `caller`, so that no later batch of the same caller is applied.
  absl::Status Apply(std::shared_ptr<const Batch> batch, std::shared_ptr<Caller> caller,
                     BatchDone done);

  // These block until the writer has got to them. Only Alter waits for the batches in the queue.
  absl::StatusOr<v1::GraphInfo> Alter(const v1::GraphOptions& options, const Caller& caller);
  absl::StatusOr<std::shared_ptr<const View>> CurrentView(const Caller& caller);
  absl::StatusOr<PreparedAudit> PrepareAudit(const Caller& caller);
  // Runs `read`, which must be quick and change nothing, on the committed revision.
  absl::Status Read(const Caller& caller,
                    absl::FunctionRef<absl::Status(Engine&, const v1::GraphInfo&)> read);
  // Deletes the stored graph, and closes this one with NOT_FOUND.
  absl::Status Drop(const Caller& caller);

  // Fails the calls that run, wait or come later with `status`. Does not block.
  void Refuse(const absl::Status& status);
  // Refuses, commits what is computed, ends the watches and waits for the threads.
  void Close(const absl::Status& status);

  // Never waits for a batch.
  std::shared_ptr<const GraphState> state() const { return committer_.state(); }
  // The state once it is no longer `known`, or when `timeout` has passed.
  std::shared_ptr<const GraphState> AwaitState(const GraphState& known,
                                               std::chrono::nanoseconds timeout) const {
    return committer_.AwaitState(known, timeout);
  }
  // False after a failed write.
  bool writable() const { return committer_.status().ok(); }
  Feed& feed() { return feed_; }
  const GraphStore& store() const { return store_; }
  const Activity& activity() const { return activity_; }
  uint64_t queued_bytes() const { return queue_.used(); }
  const Config& config() const { return config_; }

  // OK while `caller` waits and the graph is open.
  absl::Status Check(const Caller& caller) const;
  // Runs on the daemon's threads while Check(caller) is OK. `caller` must outlive it.
  Execution ExecutionFor(const Caller& caller) const;

 private:
  enum class Turn : uint8_t { kNext, kLast };
  using Job = std::function<void()>;

  void Serve();
  absl::Status Enqueue(Turn turn, Job job);
  absl::Status RunOnWriter(Turn turn, const Caller& caller, absl::FunctionRef<absl::Status()> work);
  // Also ends a write that passes the memory limit.
  Execution WriteExecutionFor(const Caller& caller) const;
  void RunBatch(const Batch& batch, Caller& caller, BatchDone done);
  std::shared_ptr<const View> CachedView() const;

  const Config& config_;
  GraphStore store_;
  Quota queue_;
  Activity activity_;
  Feed feed_;
  Committer committer_;
  Writer writer_;         // Only the thread uses it,
  bool dropped_ = false;  // and this.

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Job> jobs_;
  std::shared_ptr<const View> view_;
  absl::Status refusal_;
  std::atomic<bool> refusing_ = false;
  std::once_flag close_once_;
  std::thread thread_;
};

}  // namespace biclique::server

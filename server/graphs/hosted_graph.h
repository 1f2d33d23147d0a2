// One named graph in the daemon.
#pragma once

#include <array>
#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "core/engine.h"
#include "server/base/caller.h"
#include "server/base/mutex.h"
#include "server/base/promise.h"
#include "server/base/quota.h"
#include "server/config.h"
#include "server/feed/feed.h"
#include "server/graphs/past.h"
#include "server/graphs/read_turn.h"
#include "server/graphs/served_index.h"
#include "server/writing/committer.h"
#include "server/writing/writer.h"

namespace biclique::server {

// The past revision that a query asks about, if any.
std::optional<uint64_t> AtOf(const auto& request) {
  return request.has_at() ? std::optional(request.at()) : std::nullopt;
}

// Runs all changes in one routine, in the order given. Readers see only committed revisions,
// and never involve that routine. Thread-safe, but a callback must not call a function that blocks.
class HostedGraph {
 public:
  using BatchDone = std::function<void(absl::StatusOr<v1::BatchResult>)>;
  using InfoDone = std::function<void(absl::StatusOr<v1::GraphInfo>)>;

  // The references, the indexes and the store's database must outlive the graph.
  HostedGraph(const Config& config, Scheduler& scheduler, ServedIndexes indexes, GraphStore store,
              const storage::GraphRecord& record, Recovered recovered);
  ~HostedGraph();

  // Queues a batch or a load, or says why not; the caller must then send no later batch. If it is
  // queued, `done` is called once: after the sync, or with the reason for a refusal. That refusal
  // cancels `caller`, so that no later batch of the same caller is applied.
  absl::Status Apply(std::shared_ptr<Batch> batch, std::shared_ptr<Caller> caller, BatchDone done,
                     std::shared_ptr<const WriteSource> source = FromClient());
  // The same for an alter from the topic.
  absl::Status Alter(const v1::GraphOptions& options, std::shared_ptr<const WriteSource> source,
                     InfoDone done);

  // These two block until the writer has got to them. Alter waits for the batches in the queue.
  absl::StatusOr<v1::GraphInfo> Alter(const v1::GraphOptions& options, const Caller& caller);
  // Deletes the stored graph, and closes this one with NOT_FOUND.
  absl::Status Drop(const Caller& caller);

  // Fails the calls that run, wait or come later with `status`. Does not block.
  void Refuse(const absl::Status& status);
  // Refuses, commits what is computed, and ends the watches.
  void Close(const absl::Status& status);

  // Never waits for a batch.
  std::shared_ptr<const GraphState> state() const { return committer_.state(); }
  // The state once it is no longer `known`. It may still be that one at `deadline`, and once Check
  // or writable() fails.
  std::shared_ptr<const GraphState> AwaitState(const GraphState& known, const Caller& caller,
                                               Instant deadline = Instant::max()) const {
    return committer_.AwaitState(known, caller.token(), deadline);
  }
  // The state once its listing has taken in `revision`, or else every write before this call. So it
  // has a listed() view. After a failed write, the latter gets as far as the listing has come.
  absl::StatusOr<std::shared_ptr<const GraphState>> AwaitListing(
      const Caller& caller, std::optional<uint64_t> revision = {}) const;
  // That revision, or else the latest. The errors are those of PastRevisions.
  absl::StatusOr<GraphView> ViewAt(std::optional<uint64_t> revision, const Caller& caller);
  // The same for two, at the cost of the earlier alone.
  absl::StatusOr<std::pair<GraphView, GraphView>> ViewsAt(uint64_t first, uint64_t second,
                                                          const Caller& caller);
  const PastRevisions& past() const { return past_; }
  // The revision at which it was recovered or created.
  uint64_t opened_at() const { return opened_at_; }
  // For reads that take a pass over the graph.
  enum class Pass : uint8_t { kStats, kCores };
  // Calls `read` on a state no older than this call. Reads of one kind take turns, so that they use
  // one core at most, and those that wait together share a state and the work that it needs.
  absl::Status ReadInTurn(Pass pass, const Caller& caller,
                          absl::FunctionRef<absl::Status(const GraphState&)> read);
  // OK until a write has failed.
  absl::Status writable() const { return committer_.status(); }
  ServedIndexes indexes() const { return indexes_; }
  Feed& feed() { return feed_; }
  const GraphStore& store() const { return store_; }
  const Activity& activity() const { return writer_.activity(); }
  uint64_t queued_bytes() const { return queue_.used(); }
  const Config& config() const { return config_; }

  // OK while `caller` waits and the graph is open.
  absl::Status Check(const Caller& caller) const;
  // The same for a query that takes much memory, which gives way at --max-memory.
  absl::Status CheckWithMemory(const Caller& caller) const;
  // Runs on the daemon's threads while Check(caller) is OK. `caller` must outlive it.
  Execution ExecutionFor(const Caller& caller) const;

 private:
  enum class Turn : uint8_t { kNext, kLast };
  using Job = std::function<void()>;

  std::optional<Instant> Step();
  absl::Status Enqueue(Turn turn, Job job);
  absl::Status RunOnWriter(Turn turn, const Caller& caller, absl::FunctionRef<absl::Status()> work);
  // Also ends a write that passes the memory limit.
  Execution WriteExecutionFor(const Caller& caller, bool grows) const;
  using Write = absl::FunctionRef<absl::StatusOr<Outcome>(const Writer::Terms&)>;
  absl::StatusOr<Outcome> Compute(Write write, const Caller& caller, bool grows,
                                  const WriteSource& source);
  void RunBatch(Batch& batch, Caller& caller, const WriteSource& source, BatchDone done);
  absl::StatusOr<v1::GraphInfo> RunAlter(const v1::GraphOptions& options, const Caller& caller,
                                         const WriteSource& source);

  const Config& config_;
  const ServedIndexes indexes_;
  const uint64_t opened_at_;
  GraphStore store_;
  Quota queue_;
  std::array<ReadTurn, 2> turns_;  // By Pass.
  PastRevisions past_;
  Feed feed_;
  Routine routine_;
  Committer committer_;
  Writer writer_;         // Only the routine uses it,
  bool dropped_ = false;  // and these.
  bool wound_up_ = false;
  absl::Status stalled_;  // A write that may not be skipped did not fit.

  mutable Mutex mutex_;
  std::deque<Job> jobs_ ABSL_GUARDED_BY(mutex_);
  absl::Status refusal_ ABSL_GUARDED_BY(mutex_);
  std::atomic<bool> refusing_ = false;
  Promise<bool> ended_;
};

}  // namespace biclique::server

// Puts this replica's writes into the topic, and keeps their callers until they come back from it.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/base/mutex.h"
#include "server/base/thread_pool.h"
#include "server/graphs/hosted_graph.h"
#include "server/replica/topic.h"
#include "server/replica/topic_progress.h"

namespace biclique::server {

// The callers of one record. Each is answered once, and batches in their order.
struct Proposal {
  struct Write {
    std::shared_ptr<Batch> batch;
    uint64_t seen_revision = 0;
    std::string future_fault = {};
    HostedGraph::BatchDone done = {};
  };

  void Fail(const absl::Status& status) const;

  std::vector<Write> writes = {};
  HostedGraph::InfoDone done = {};  // For any other entry.
};

// Thread-safe.
class Proposer {
 public:
  // One caller's batches for one graph. It has one record under way at a time, with all the batches
  // that were waiting, so none can overtake another or follow one that failed.
  struct Lane {
    std::string graph;
    Mutex mutex = {};
    std::deque<Proposal::Write> waiting ABSL_GUARDED_BY(mutex) = {};
    bool busy ABSL_GUARDED_BY(mutex) = false;
  };

  // Calls `on_broken` if nothing can ever be written again.
  Proposer(ReplicationTopic& topic, const TopicProgress& progress,
           std::function<void(const absl::Status&)> on_broken)
      : topic_(topic), progress_(progress), on_broken_(std::move(on_broken)) {}

  // A failure cancels `caller`.
  void Propose(const std::shared_ptr<Lane>& lane, const std::shared_ptr<Caller>& caller,
               Proposal::Write write);
  void Propose(storage::TopicEntry entry, Proposal proposal);

  // Hands over the callers of an entry, if it is this replica's and they still wait.
  std::optional<Proposal> Claim(const std::string& write_id);
  // Fails the proposals that nobody has claimed and, if `for_good`, all later ones.
  void FailAll(const absl::Status& status, bool for_good);
  // After that, waits for the threads.
  void AwaitLargeWrites() { large_writes_.reset(); }

 private:
  void Advance(const std::shared_ptr<Lane>& lane, const std::shared_ptr<Caller>& caller);
  absl::Status AppendPieces(const Batch& batch, storage::TopicEntry& entry);
  // Adds what the entry follows.
  absl::Status Write(storage::TopicEntry& entry, kafka::Producer::Written written);
  void Append(storage::TopicEntry& entry);
  void Abandon(const std::string& write_id, const absl::Status& cause);

  ReplicationTopic& topic_;
  const TopicProgress& progress_;
  const std::function<void(const absl::Status&)> on_broken_;

  Mutex mutex_;
  std::map<std::string, Proposal> proposals_ ABSL_GUARDED_BY(mutex_);  // By write id.
  absl::Status closed_ ABSL_GUARDED_BY(mutex_);
  std::stop_source closing_;
  std::optional<ThreadPool> large_writes_{8};
};

}  // namespace biclique::server

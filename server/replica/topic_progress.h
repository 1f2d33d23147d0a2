// How far a replica has applied its topic. Graphs apply their records side by side.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>

#include "absl/status/status.h"
#include "server/base/mutex.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// Thread-safe.
class TopicProgress {
 public:
  // The record that was read last, and its topic's id or zero.
  struct Last {
    int64_t offset;
    uint64_t hash;
    uint64_t topic_id;
  };

  explicit TopicProgress(storage::ReplicaRecord start) : read_(std::move(start)) {}

  // The next record has been read.
  void Begin(const std::string& graph, uint64_t hash);
  void SetTopicId(uint64_t id);
  // All that it does is durable.
  void Finish(int64_t offset);
  // Nothing finishes from now on.
  void Halt();

  // Counts a start on a record that may take more memory than there is. False if too many earlier
  // ones have ended with the process.
  bool Attempt(int64_t offset);
  // The process is ending in good order.
  void ForgetAttempts();

  // Takes a graph out of service. Its records stay unfinished, so a restart reads them again.
  void Stall(const std::string& graph, const absl::Status& cause);
  // OK, or that cause.
  absl::Status StallOf(const std::string& graph) const;
  std::map<std::string, absl::Status> stalls() const;
  // The graph is dropped, and with it its records before `offset`.
  void Forget(const std::string& graph, int64_t offset);

  // Whether the records before `end` have finished in time: those of `graph`, or if that is empty
  // of all graphs that are in service.
  bool Await(int64_t end, const std::string& graph,
             std::chrono::steady_clock::time_point deadline) const;

  Last Read() const;
  // Where a restart has to begin.
  storage::ReplicaRecord Applied() const;

 private:
  struct Unfinished {
    std::string graph;
    uint64_t hash_before = 0;
  };

  mutable Mutex mutex_;
  mutable Condition changed_;
  storage::ReplicaRecord read_ ABSL_GUARDED_BY(mutex_);
  std::map<int64_t, Unfinished> unfinished_ ABSL_GUARDED_BY(mutex_);  // By offset.
  std::map<std::string, absl::Status> stalls_ ABSL_GUARDED_BY(mutex_);
  bool halted_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace biclique::server

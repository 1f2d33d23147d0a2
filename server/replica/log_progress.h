// How far a replica has applied its log. Graphs apply their records side by side.
#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "server/storage/records.pb.h"

namespace biclique::server {

// Thread-safe.
class LogProgress {
 public:
  explicit LogProgress(const storage::ReplicaRecord& start) : read_(start) {}

  // The next record has been read.
  void Begin(const std::string& graph, uint64_t hash) {
    const std::lock_guard lock(mutex_);
    unfinished_[read_.next_offset()] = {graph, read_.last_hash()};
    read_.set_next_offset(read_.next_offset() + 1);
    read_.set_last_hash(hash);
  }

  // All that it does is durable.
  void Finish(int64_t offset) {
    const std::lock_guard lock(mutex_);
    if (!halted_) unfinished_.erase(offset);
    changed_.notify_all();
  }

  // Nothing finishes from now on.
  void Halt() {
    const std::lock_guard lock(mutex_);
    halted_ = true;
    changed_.notify_all();
  }

  // Whether the records before `end` have finished in time: those of `graph`, or if that is empty
  // all.
  bool Await(int64_t end, const std::string& graph,
             std::chrono::steady_clock::time_point deadline) const {
    const auto finished = [&] {
      return read_.next_offset() >= end &&
             std::none_of(unfinished_.begin(), unfinished_.lower_bound(end), [&](const auto& one) {
               return graph.empty() || one.second.graph == graph;
             });
    };
    std::unique_lock lock(mutex_);
    changed_.wait_until(lock, deadline, [&] { return halted_ || finished(); });
    return finished();
  }

  // Where a restart has to begin.
  storage::ReplicaRecord Applied() const {
    const std::lock_guard lock(mutex_);
    storage::ReplicaRecord applied = read_;
    if (unfinished_.empty()) return applied;
    applied.set_next_offset(unfinished_.begin()->first);
    applied.set_last_hash(unfinished_.begin()->second.hash_before);
    return applied;
  }

 private:
  struct Unfinished {
    std::string graph;
    uint64_t hash_before = 0;
  };

  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  storage::ReplicaRecord read_;
  std::map<int64_t, Unfinished> unfinished_;  // By offset.
  bool halted_ = false;
};

}  // namespace biclique::server

// Follows one graph for as long as a page shows it.
#pragma once

#include <chrono>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "client/cli/ui/summaries.h"

namespace biclique::cli {

// Watches counts, rings and the maximum, but no groups, and keeps a bounded past. Thread-safe.
class Monitor {
 public:
  // `client` must outlive it.
  Monitor(const client::Client& client, client::GraphInfo info, uint64_t oldest_cursor);

  bool Follows(const client::GraphInfo& info) const {
    return info.history_id == info_.history_id && info.options.track == info_.options.track;
  }
  // Takes a sample if one is due, and adds `samples` and `events` to `answer`.
  void Report(uint64_t edges, Json& answer);

 private:
  class Listener;

  void Follow(const std::stop_token& stop, client::WatchLevel level, uint64_t after);
  void Note(uint64_t revision, Json event);

  const client::Client& client_;
  const client::GraphInfo info_;

  std::mutex mutex_;
  uint64_t added_ = 0;
  uint64_t removed_ = 0;
  uint64_t revision_;
  std::chrono::steady_clock::time_point sampled_at_;
  std::deque<Json> samples_;
  std::deque<Json> events_;  // By falling revision.
  std::vector<std::jthread> threads_;
};

}  // namespace biclique::cli

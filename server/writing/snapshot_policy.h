// When a graph's state is worth a snapshot.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "core/base/pace.h"
#include "core/engine.h"

namespace biclique::server {

// Follows the work that a restart would have to repeat. Not thread-safe.
class SnapshotPolicy {
 public:
  using Duration = SteadyClock::duration;

  uint64_t revisions() const { return revisions_; }
  uint64_t logged_edges() const { return logged_edges_; }
  void AddChange(const Change& change) {
    logged_edges_ += std::max(change.inserted.size(), change.timed.size()) + change.deleted.size();
  }
  void AddRevisions(uint64_t count) { revisions_ += count; }
  void AddWork(Duration cost) { replay_cost_ += cost; }
  // Replay would no longer list each change again.
  void BreakReplay() { repeatable_ = unbroken_ = false; }
  // The last snapshot is of no more use.
  void Demand() {
    demanded_ = true;
    BreakReplay();
  }

  // Whether the parts of a revision may skip the write-ahead log, since replay would make them
  // again.
  bool SkipsWal(uint64_t bytes) {
    if (bytes < kWorthSkipping) return false;
    if (!repeatable_) wal_bytes_ += bytes;
    return repeatable_;
  }

  bool IsDue(const Engine& engine, uint64_t most_revisions, bool shutting_down) const {
    const Pace pace = shutting_down ? kPaceAtShutdown : kPace;
    if (demanded_ || revisions_ >= most_revisions || replay_cost_ >= pace.DelayAfter(last_cost_))
      return true;
    if (wal_bytes_ <= kMostWalBytes && logged_edges_ <= kMostLoggedEdges) return false;
    const EngineStats sizes = engine.sizes();
    return logged_edges_ > kMostLoggedEdges + (sizes.edges / 2) ||
           wal_bytes_ > std::max(kMostWalBytes,
                                 sizes.adjacency_bytes + sizes.name_bytes + sizes.signature_bytes);
  }

  // Between these two, a restart may begin at the old snapshot or at the new one.
  void Began() {
    revisions_ = logged_edges_ = wal_bytes_ = 0;
    replay_cost_ = {};
    demanded_ = false;
    unbroken_ = true;
  }
  void Ended(Duration cost, bool written) {
    last_cost_ = cost;
    repeatable_ = written && unbroken_;
  }

 private:
  // In the time that replay would take.
  static constexpr Pace kPace = {10, std::chrono::seconds(3)};
  static constexpr Pace kPaceAtShutdown = {1, std::chrono::milliseconds(50)};
  static constexpr uint64_t kWorthSkipping = uint64_t{16} << 10;
  // A snapshot lets later parts skip it again. It is due after this many bytes, and its own size.
  static constexpr uint64_t kMostWalBytes = uint64_t{1} << 20;
  // Whoever reads the stored edges holds the edge log in memory.
  static constexpr uint64_t kMostLoggedEdges = 1'000'000;

  uint64_t revisions_ = 0;
  uint64_t logged_edges_ = 0;
  Duration replay_cost_{};
  uint64_t wal_bytes_ = 0;  // Of the large parts that could not skip it.
  bool repeatable_ = false;
  bool unbroken_ = false;  // Since the last one began.
  bool demanded_ = false;
  Duration last_cost_{};
};

}  // namespace biclique::server

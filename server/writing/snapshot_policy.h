// When a graph's state is worth a snapshot.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "core/base/internal/pace.h"
#include "core/engine.h"

namespace biclique::server {

// Follows the work that a restart would have to repeat. Not thread-safe.
class SnapshotPolicy {
 public:
  using Duration = SteadyClock::duration;

  void AddRevisions(uint64_t count) { revisions_ += count; }
  void AddWork(Duration cost) { replay_cost_ += cost; }
  // Replay would no longer list each change again.
  void BreakReplay() { repeatable_ = false; }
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
    if (wal_bytes_ <= kMostWalBytes) return false;
    const EngineStats sizes = engine.sizes();
    return wal_bytes_ > sizes.adjacency_bytes + sizes.name_bytes + sizes.signature_bytes;
  }

  void Tried(Duration cost, bool written) {
    *this = {};
    last_cost_ = cost;
    repeatable_ = written;
  }

 private:
  // In the time that replay would take.
  static constexpr Pace kPace = {10, std::chrono::seconds(3)};
  static constexpr Pace kPaceAtShutdown = {1, std::chrono::milliseconds(50)};
  static constexpr uint64_t kWorthSkipping = uint64_t{16} << 10;
  // A snapshot lets later parts skip it again. It is due after this many bytes, and its own size.
  static constexpr uint64_t kMostWalBytes = uint64_t{1} << 20;

  uint64_t revisions_ = 0;
  Duration replay_cost_{};
  uint64_t wal_bytes_ = 0;  // Of the large parts that could not skip it.
  bool repeatable_ = false;
  bool demanded_ = false;
  Duration last_cost_{};
};

}  // namespace biclique::server

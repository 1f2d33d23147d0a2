// The one rule by which all background work backs off, and each kind's share of the time.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>

namespace biclique {

// After a piece of work, its kind waits for a multiple of the time that the piece took.
struct Pace {
  using Duration = std::chrono::steady_clock::duration;

  int multiple;
  Duration shortest = {};
  Duration longest = Duration::max();

  Duration DelayAfter(Duration cost) const {
    return std::clamp(multiple * cost, shortest, longest);
  }
};

// Lets a burst of batches pass before work that the next batch would make stale. Under a light load
// the work is due almost at once, and under one that never lets up it gets about half of the time.
class Lull {
 public:
  using Instant = std::chrono::steady_clock::time_point;

  void NoteBatch(Instant now, uint64_t edges) {
    // The longer a burst has lasted, the likelier a gap is only a hitch in it.
    waiting_edges_ += edges;
    const auto pause = kPausePerEdge * static_cast<int64_t>(edges + (waiting_edges_ / 8));
    quiet_at_ = now + std::min(pause, kLongestPause);
    waits_since_ = waits_since_.value_or(now);
  }
  Instant due() const {
    if (!waits_since_) return Instant();
    return std::min(quiet_at_, std::max(*waits_since_, ended_at_) + kPace.DelayAfter(cost_));
  }
  void Began() {
    waits_since_.reset();
    waiting_edges_ = 0;
  }
  void Ended(Instant now, Pace::Duration cost) {
    ended_at_ = now;
    cost_ = cost;
  }

 private:
  // Several times what it takes a client to send an edge.
  static constexpr Pace::Duration kPausePerEdge = std::chrono::microseconds(20);
  static constexpr Pace::Duration kLongestPause = std::chrono::milliseconds(50);
  static constexpr Pace kPace = {1, std::chrono::seconds(1), std::chrono::seconds(10)};

  Instant quiet_at_;
  std::optional<Instant> waits_since_;
  uint64_t waiting_edges_ = 0;
  Instant ended_at_;
  Pace::Duration cost_ = {};
};

// The index of the cores gets a tenth of a core, and the rings get half of one.
inline constexpr Pace kCoresPace = {9, std::chrono::milliseconds(200)};
inline constexpr Pace kRingsPace = {1, std::chrono::milliseconds(10)};
// Enumerating the groups again, to reset or to resume their listing.
inline constexpr Pace kRelistingPace = {10};
// Giving the space of deleted data back to the system.
inline constexpr Pace kReclaimPace = {10, std::chrono::seconds(4), std::chrono::seconds(12)};

}  // namespace biclique

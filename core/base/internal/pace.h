// The one rule by which all background work backs off, and each kind's share of the time.
#pragma once

#include <algorithm>
#include <chrono>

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

// The index of the cores gets a tenth of a core, and the rings get half of one.
inline constexpr Pace kCoresPace = {9, std::chrono::milliseconds(200)};
inline constexpr Pace kRingsPace = {1, std::chrono::milliseconds(10)};
// Enumerating the groups again, to reset or to resume their listing.
inline constexpr Pace kRelistingPace = {10};
// Giving the space of deleted data back to the system.
inline constexpr Pace kReclaimPace = {10, std::chrono::seconds(4), std::chrono::seconds(12)};

}  // namespace biclique

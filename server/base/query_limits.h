// How much one query may take.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "core/options.h"

namespace biclique::server {

// The bounds of a search whose groups are not known to be few.
inline uint64_t MostGroups(const Budget& budget) {
  return std::max<uint64_t>(budget.max_groups, 1'000'000);
}

// A search takes no memory, so even the tightest budget leaves it a second or so.
inline uint64_t MostWork(const Budget& budget) {
  return std::max<uint64_t>(budget.max_work, 1'000'000'000);
}

// When a search has to end, so that its best answer still arrives before the deadline.
inline auto GiveUpTime(std::chrono::system_clock::time_point deadline) {
  using std::chrono::milliseconds;
  using Duration = std::chrono::system_clock::duration;
  const Duration left = deadline - std::chrono::system_clock::now();
  return deadline -
         std::min(left / 2, std::clamp<Duration>(left / 5, milliseconds(50), milliseconds(1000)));
}

}  // namespace biclique::server

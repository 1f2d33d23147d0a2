#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace biclique::bench {

// The seconds that this share of the times stays within.
inline double Quantile(std::vector<std::chrono::steady_clock::duration> times, double share) {
  std::ranges::sort(times);
  return std::chrono::duration<double>(
             times[static_cast<size_t>(share * static_cast<double>(times.size()))])
      .count();
}

}  // namespace biclique::bench

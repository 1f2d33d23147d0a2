// The name that release 1.1 had for SleepFor.
#pragma once

#include "core/base/sleep.h"

namespace biclique {

inline bool Rest(const std::stop_token& stop, std::chrono::steady_clock::duration time) {
  return SleepFor(stop, time);
}

}  // namespace biclique

// Bounds the share of the writer's time that resets take.
//
// Each reset holds up the writer for two enumerations, and a stream that overflows once tends to go
// on. So resets get a tenth of the time, of which they can save up one second.
#pragma once

#include <algorithm>
#include <chrono>

#include "core/index/errand.h"

namespace biclique {

class ResetShare {
 public:
  bool Allows(SteadyClock::time_point now) const { return paid_at_ <= now + (kParts * kSaved); }
  void Spend(SteadyClock::time_point start, SteadyClock::duration time) {
    paid_at_ = std::max(paid_at_, start) + (kParts * time);
  }

 private:
  static constexpr int kParts = 10;
  static constexpr std::chrono::seconds kSaved{1};

  SteadyClock::time_point paid_at_ =
      {};  // When the resets so far have had no more than their share.
};

}  // namespace biclique

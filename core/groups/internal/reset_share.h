// Bounds the share of the writer's time that resets take.
//
// Each reset holds up the writer for two enumerations, and a stream that overflows once tends to go
// on. So resets get a tenth of the time, of which they can save up one second.
#pragma once

#include <algorithm>
#include <chrono>

#include "core/base/internal/pace.h"
#include "core/index/background_task.h"

namespace biclique {

class ResetShare {
 public:
  bool Allows(SteadyClock::time_point now) const {
    return paid_at_ <= now + kRelistingPace.DelayAfter(kSaved);
  }
  void Spend(SteadyClock::time_point start, SteadyClock::duration time) {
    paid_at_ = std::max(paid_at_, start) + kRelistingPace.DelayAfter(time);
  }

 private:
  static constexpr std::chrono::seconds kSaved{1};

  // When the resets so far have had no more than their share.
  SteadyClock::time_point paid_at_;
};

}  // namespace biclique

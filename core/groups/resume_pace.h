// The back-off of a graph's listing: when its groups may be enumerated again, and how hard.
//
// An attempt that fails may take a minute, while a graph that has become small takes a moment. So
// there are three lanes, each with its own allowance of work, and each waits for a multiple of what
// its last attempt took. Together they take about a tenth of a core.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/base/pace.h"
#include "core/index/background_task.h"
#include "core/options.h"

namespace biclique {

class ResumePace {
 public:
  using Instant = SteadyClock::time_point;
  using Duration = SteadyClock::duration;

  enum class Failure : uint8_t {
    kBudget,       // The graph does not fit.
    kAllowance,    // It may fit with more work.
    kInterrupted,  // It may fit another time.
  };

  // The listing has stopped. It took `cost` to find that the graph does not fit; unset if that is
  // not known.
  void Suspended(Instant now, std::optional<Duration> cost);
  // The listing could not be kept up. The more often that happens, the longer the next attempt
  // waits, unless the graph stops changing.
  void Strained(Instant now);
  void Changed(Instant now, bool deletes);

  // A reset holds up the writer, and a stream that needs one tends to need more. So resets get a
  // tenth of the time, of which they can save up one second.
  bool AllowsReset(Instant now) const;
  void Reset(Instant start, Duration cost);

  // Unset if nothing has changed since the last attempts.
  std::optional<Instant> due() const;
  // Starts an attempt, and returns the part of `budget` that the graph has to fit.
  Budget Begin(Instant now, Budget budget);
  void Failed(Instant now, Duration cost, Failure failure);
  void Resumed(Instant now, Duration cost);

 private:
  struct Lane {
    uint64_t work;
    Pace pace;
    uint64_t tried = 0;  // The changes that its last attempt had seen.
    // Inserts rarely make a graph fit, so they get fewer attempts.
    Instant after_deletes = {};
    Instant after_inserts = {};
  };

  std::optional<Instant> DueOf(const Lane& lane) const;
  // When the graph will have been at rest for long enough to end the hold.
  Instant RestedAt() const;
  static void BackOff(Lane& lane, Instant now, Duration cost);

  std::array<Lane, 3> lanes_ = {
      {{50'000'000, {40}}, {1'500'000'000, {30}}, {Budget::Unlimited().max_work, {30}}}};
  uint64_t changes_ = 0;
  uint64_t last_delete_ = 0;
  Instant changed_at_ = {};
  Instant not_before_ = {};
  Instant resets_paid_at_ = {};  // By then, the resets so far have had only their share.
  Instant resumed_at_ = {};
  std::optional<Instant> strained_at_;
  Duration hold_ = {};

  // The attempt that is out.
  size_t lane_ = 0;
  uint64_t seen_ = 0;
  bool with_margin_ = false;
};

}  // namespace biclique

// The ring events of `biclique replay`.
#pragma once

#include <algorithm>

#include "client/cli/print/ring_printer.h"
#include "core/engine.h"

namespace biclique::cli {

// The search earns a number of steps with each update, as if the stream came at a steady rate. No
// clock is read, so the events are the same on any machine.
class RingReplay {
 public:
  // The references must outlive it.
  RingReplay(Engine& engine, double least_score, const Execution& execution, bool json, Output& out)
      : engine_(engine), least_score_(least_score), execution_(execution), json_(json), out_(out) {}

  // After the batch of that number.
  absl::Status Follow(uint64_t batch, uint64_t updates) {
    credit_ += kStepsPerUpdate * static_cast<int64_t>(updates);
    if (credit_ <= 0) return absl::OkStatus();
    // A round gives the steps to each of its two searches, and also refits the open rings.
    BICLIQUE_ASSIGN(const uint64_t steps, engine_.FollowRings(credit_ / 3, execution_));
    credit_ = std::min(credit_ - static_cast<int64_t>(steps), kMostSaved);
    return Print(batch);
  }

  absl::Status CatchUp(uint64_t batch) {
    BICLIQUE_TRY(engine_.Rings(execution_).status());
    return Print(batch);
  }

 private:
  // That is what a daemon's search has at 5,000 updates a second.
  static constexpr int64_t kStepsPerUpdate = 100'000;
  static constexpr int64_t kMostSaved = 200'000'000;

  absl::Status Print(uint64_t batch) {
    for (RingEvent& event : engine_.TakeRingEvents()) {
      const std::optional<RingEvent::Kind> kind = event.KindAt(least_score_);
      if (!kind) continue;
      event.kind = *kind;
      event.revision = batch;
      PrintWatchedRing(event, {.revision = batch, .ring_sequence = event.sequence},
                       engine_.options(), json_, out_);
    }
    return out_.Flush();
  }

  Engine& engine_;
  const double least_score_;
  const Execution& execution_;
  const bool json_;
  Output& out_;
  int64_t credit_ = 0;
};

}  // namespace biclique::cli

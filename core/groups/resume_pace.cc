#include "core/groups/resume_pace.h"

#include <algorithm>

namespace biclique {
namespace {

using Duration = ResumePace::Duration;

// Lets the batches that belong together arrive.
constexpr Duration kPause = std::chrono::milliseconds(250);
constexpr Duration kLongestHold = std::chrono::seconds(16);
constexpr Duration kLongestRest = std::chrono::seconds(4);
constexpr Duration kSavedForResets = std::chrono::seconds(1);
// A listing that is strained again sooner than this is flapping.
constexpr Duration kSettled = std::chrono::minutes(1);
constexpr int kInsertsPerAttempt = 3;

}  // namespace

void ResumePace::BackOff(Lane& lane, Instant now, Duration cost) {
  lane.after_deletes = std::max(lane.after_deletes, now + lane.pace.DelayAfter(cost));
  lane.after_inserts = now + (kInsertsPerAttempt * lane.pace.DelayAfter(cost));
}

void ResumePace::Suspended(Instant now, std::optional<Duration> cost) {
  Strained(now);
  changed_at_ = now;
  for (Lane& lane : lanes_) {
    lane.tried = changes_;
    // A step is about a nanosecond.
    BackOff(lane, now,
            std::min(cost.value_or(Duration()), Duration(std::chrono::nanoseconds(lane.work))));
    lane.after_deletes = now;
  }
  lanes_.back().after_deletes += kRelistingPace.DelayAfter(cost.value_or(Duration()));
  if (!cost) Changed(now, /*deletes=*/true);
}

void ResumePace::Strained(Instant now) {
  const bool flapping = strained_at_ && now - std::max(*strained_at_, resumed_at_) < kSettled;
  hold_ = flapping ? std::min(2 * std::max(hold_, kPause), kLongestHold) : Duration();
  strained_at_ = now;
}

bool ResumePace::AllowsReset(Instant now) const {
  return resets_paid_at_ <= now + kRelistingPace.DelayAfter(kSavedForResets);
}

void ResumePace::Reset(Instant start, Duration cost) {
  resets_paid_at_ = std::max(resets_paid_at_, start) + kRelistingPace.DelayAfter(cost);
}

ResumePace::Instant ResumePace::RestedAt() const {
  return changed_at_ + std::min(hold_, kLongestRest);
}

void ResumePace::Changed(Instant now, bool deletes) {
  const uint64_t tried = lanes_.front().tried;
  if (tried == changes_ || (deletes && last_delete_ <= tried)) {
    not_before_ = std::max(not_before_, now + kPause);
  }
  changed_at_ = now;
  ++changes_;
  if (deletes) last_delete_ = changes_;
}

std::optional<ResumePace::Instant> ResumePace::DueOf(const Lane& lane) const {
  if (lane.tried == changes_) return std::nullopt;
  const Instant paced = last_delete_ > lane.tried ? std::min(lane.after_deletes, lane.after_inserts)
                                                  : lane.after_inserts;
  const Instant held = std::min(strained_at_.value_or(Instant()) + hold_, RestedAt());
  return std::max({paced, not_before_, held});
}

std::optional<ResumePace::Instant> ResumePace::due() const {
  std::optional<Instant> first;
  for (const Lane& lane : lanes_) {
    if (const auto due = DueOf(lane)) first = std::min(*due, first.value_or(*due));
  }
  return first;
}

Budget ResumePace::Begin(Instant now, Budget budget) {
  const Instant at = std::max(now, due().value_or(now));
  lane_ = lanes_.size() - 1;
  while (lane_ > 0 && DueOf(lanes_[lane_]).value_or(Instant::max()) > at) --lane_;
  seen_ = changes_;
  // A graph on the edge has to fit with room to spare, or to stop changing.
  with_margin_ = at < RestedAt();
  if (with_margin_) {
    budget.max_groups -= budget.max_groups / 4;
    budget.max_work -= budget.max_work / 4;
  }
  budget.max_work = std::min(budget.max_work, lanes_[lane_].work);
  return budget;
}

void ResumePace::Failed(Instant now, Duration cost, Failure failure) {
  Lane& own = lanes_[lane_];
  const Instant after_deletes = own.after_deletes;
  BackOff(own, now, cost);
  if (last_delete_ <= own.tried) own.after_deletes = after_deletes;
  not_before_ = std::max(not_before_, now + kPause);
  if (with_margin_ || failure == Failure::kInterrupted) return;
  for (size_t i = 0; i < lanes_.size(); ++i) {
    if (i <= lane_ || failure == Failure::kBudget) lanes_[i].tried = seen_;
  }
}

void ResumePace::Resumed(Instant now, Duration cost) {
  not_before_ = now + kRelistingPace.DelayAfter(cost);
  resumed_at_ = now;
}

}  // namespace biclique

#include "core/groups/group_tracker.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace biclique {
namespace {

// How long catching up may be expected to take for the writer to do it.
constexpr auto kShortRound = std::chrono::milliseconds(100);
constexpr int kMostRounds = 4;

// Each reset holds up the writer for two enumerations, and a stream that overflows once tends to go
// on. So for some time after a reset, the next has little work to spend.
constexpr int kRestAfterReset = 10;
constexpr uint64_t kWorkWhileResting = 2'000'000'000;

// Of a build that had the part `allowed` of `budget`.
ResumePace::Failure FailureOf(const absl::Status& status, const Budget& allowed,
                              const Budget& budget) {
  using Failure = ResumePace::Failure;
  if (absl::EndsWith(status.message(), "--max-work")) {
    return allowed.max_work < budget.max_work ? Failure::kAllowance : Failure::kBudget;
  }
  return absl::EndsWith(status.message(), "--max-groups") ? Failure::kBudget
                                                          : Failure::kInterrupted;
}

}  // namespace

// One round of an attempt to resume: it brings the groups of the round before, if any, to a moment.
class GroupTracker::Attempt final : public Errand {
 public:
  Attempt(Moment wanted, const Budget& allowed, std::unique_ptr<DetachedGroups> earlier)
      : moment(std::move(wanted)), budget(allowed), groups(std::move(earlier)) {}

  const Moment moment;
  const Budget budget;
  std::unique_ptr<DetachedGroups> groups;
  absl::Status status = absl::CancelledError("it has not run");
  int round = 1;
  SteadyClock::duration earlier_cost{};

 private:
  void Work(const Execution& execution) override {
    status = groups->MoveTo(*moment.Image(), budget, execution);
    if (!status.ok()) groups = nullptr;
  }
};

std::unique_ptr<GroupIndexes> GroupTracker::NewIndexes() const {
  return std::make_unique<GroupIndexes>(options_, named_.graph(), named_.labels().keys());
}

absl::Status GroupTracker::Build(const Budget& budget, const Execution& execution) {
  const SteadyClock::time_point start = SteadyClock::now();
  absl::Status status = Resume(budget, execution);
  if (!options_.suspends() || !absl::IsResourceExhausted(status)) return status;
  Suspend(CauseOf(status), SteadyClock::now() - start);
  return absl::OkStatus();
}

absl::Status GroupTracker::Resume(const Budget& budget, const Execution& execution) {
  if (!suspended()) return absl::OkStatus();
  std::unique_ptr<GroupIndexes> fresh = NewIndexes();
  BICLIQUE_TRY(fresh->Build(budget, execution));
  indexes_ = std::move(fresh);
  unfinished_ = nullptr;
  AbandonErrand();
  return absl::OkStatus();
}

void GroupTracker::Suspend(std::string reason, std::optional<SteadyClock::duration> cost) {
  indexes_ = nullptr;
  reason_ = std::move(reason);
  pace_.Suspended(SteadyClock::now(), cost);
}

void GroupTracker::Adopt(DetachedGroups& groups) {
  indexes_ = NewIndexes();
  indexes_->Adopt(groups.indexes());
}

absl::Status GroupTracker::Prepare(Change& change, const Window* window, const Budget& budget,
                                   const Execution& execution) {
  change.listing = suspended() ? Listing::kSuspended : Listing::kListed;
  if (suspended()) {
    change.bicliques = change.cliques = {};
    if (!change.inserted.empty() || !change.deleted.empty()) {
      pace_.Changed(SteadyClock::now(), !change.deleted.empty());
    }
    return absl::OkStatus();
  }
  const SteadyClock::time_point start = SteadyClock::now();
  // A caller's limit on memory has to be seen even by a batch too light to poll.
  absl::Status status =
      options_.suspends() && execution.interrupt ? execution.interrupt() : absl::OkStatus();
  if (status.ok()) status = indexes_->Apply(change, budget, execution);
  if (!absl::IsResourceExhausted(status)) return status;

  change.bicliques = change.cliques = {};
  change.listing = Listing::kReplaced;
  if (!options_.suspends()) {
    const bool replaced =
        window != nullptr && ReplaceExpired(change, *window, budget, execution).ok();
    return replaced ? absl::OkStatus() : status;
  }
  if (!ReplaceOrSuspend(change, status, start, budget, execution))
    change.listing = Listing::kSuspended;
  return absl::OkStatus();
}

bool GroupTracker::ReplaceOrSuspend(const Change& change, const absl::Status& overflow,
                                    SteadyClock::time_point start, const Budget& budget,
                                    const Execution& execution) {
  // The old set goes first, to make room for the new one. So there is no way back from here.
  indexes_ = nullptr;
  Budget allowed = budget;
  if (start < rested_) allowed.max_work = std::min(budget.max_work, kWorkWhileResting);
  const absl::Status status = BuildReplacement(change.inserted, change.deleted, allowed, execution);
  const SteadyClock::time_point now = SteadyClock::now();
  if (status.ok()) {
    rested_ = std::max(rested_, now + (kRestAfterReset * (now - start)));
    return true;
  }
  if (FailureOf(status, allowed, budget) == ResumePace::Failure::kBudget) {
    Suspend(CauseOf(status), now - start);
  } else {
    Suspend(absl::StrCat(CauseOf(overflow), ", and there was no room or time for a reset"),
            now - start);
    pace_.Changed(now, /*deletes=*/true);
  }
  return false;
}

absl::Status GroupTracker::BuildReplacement(std::span<const Edge> inserted,
                                            std::span<const Edge> deleted, const Budget& budget,
                                            const Execution& execution) {
  Graph after = named_.graph().Snapshot();
  after.Update(inserted, deleted);
  auto groups =
      std::make_unique<DetachedGroups>(options_, std::move(after), named_.labels().Snapshot());
  BICLIQUE_TRY(groups->Build(budget, execution));
  replacement_ = std::move(groups);
  return absl::OkStatus();
}

absl::Status GroupTracker::ReplaceExpired(const Change& change, const Window& window,
                                          const Budget& budget, const Execution& execution) {
  std::vector<Edge> expired;
  Edits own = {change.inserted, {}};
  for (const Edge edge : change.deleted)
    (window.Expires(edge) ? expired : own.deleted).push_back(edge);
  if (expired.empty()) return absl::FailedPreconditionError("nothing expires");
  if (!BuildReplacement({}, expired, budget, execution).ok()) {
    return BuildReplacement(change.inserted, change.deleted, budget, execution);
  }
  Budget half = budget;
  for (uint64_t* limit : {&half.max_changes, &half.max_members, &half.max_work}) *limit /= 2;
  absl::Status status = replacement_->Apply(own, half, execution);
  if (status.ok()) return status;
  // The batch's own part is large. It gets the whole budget if smaller batches would not help.
  std::unique_ptr<DetachedGroups> groups = std::move(replacement_);
  Budget any_number = budget;
  any_number.max_groups = Budget::Unlimited().max_groups;
  if (groups->Apply({expired, {}}, any_number, execution).ok()) return status;
  BICLIQUE_TRY(groups->Apply(std::move(own), budget, execution));
  replacement_ = std::move(groups);
  return absl::OkStatus();
}

void GroupTracker::Update(const Change&, const Budget&, const Execution&) {
  if (replacement_ != nullptr) Adopt(*std::exchange(replacement_, nullptr));
  // An attempt on a graph that is mostly gone only keeps a better one waiting.
  if (2 * named_.graph().edges() < attempted_edges_) AbandonErrand();
}

std::optional<SteadyClock::time_point> GroupTracker::NextErrand() const {
  if (!suspended()) return std::nullopt;
  return unfinished_ != nullptr ? SteadyClock::time_point() : pace_.due();
}

std::shared_ptr<Errand> GroupTracker::MakeErrand(const Budget& budget) {
  attempted_edges_ = named_.graph().edges();
  const std::shared_ptr<Attempt> last = std::exchange(unfinished_, nullptr);
  if (last == nullptr) {
    return std::make_shared<Attempt>(
        named_.Now(), pace_.Begin(SteadyClock::now(), budget),
        std::make_unique<DetachedGroups>(options_, Graph(), Labels(named_.labels().secret())));
  }
  auto next = std::make_shared<Attempt>(named_.Now(), last->budget, std::move(last->groups));
  next->round = last->round + 1;
  next->earlier_cost = last->earlier_cost + last->cost();
  return next;
}

void GroupTracker::TakeResult(Errand& errand, const Budget& budget, const Execution& execution) {
  if (!suspended()) return;
  auto& attempt = static_cast<Attempt&>(errand);
  const SteadyClock::time_point start = SteadyClock::now();
  const SteadyClock::duration spent = attempt.earlier_cost + attempt.cost();
  absl::Status status = attempt.status;
  if (status.ok() && attempt.moment.age() != named_.age()) {
    if (attempt.cost() > kShortRound && attempt.round < kMostRounds) {
      unfinished_ = std::static_pointer_cast<Attempt>(attempt.shared_from_this());
      return;
    }
    const auto interrupt = [&, give_up = start + (2 * attempt.cost()) + kShortRound] {
      if (SteadyClock::now() > give_up) return absl::AbortedError("the graph has moved on");
      return execution.interrupt ? execution.interrupt() : absl::OkStatus();
    };
    status =
        attempt.groups->MoveTo(*named_.Image(), attempt.budget, {execution.threads, interrupt});
  }
  if (status.ok()) Adopt(*attempt.groups);
  attempt.groups = nullptr;

  const SteadyClock::time_point now = SteadyClock::now();
  if (status.ok()) return pace_.Resumed(now, spent + (now - start));
  pace_.Failed(now, spent + (now - start), FailureOf(status, attempt.budget, budget));
}

void GroupTracker::AddTo(EngineStats& stats) const {
  stats.suspended = suspended();
  if (suspended()) {
    stats.suspension_reason = reason_;
  } else {
    indexes_->AddTo(stats);
  }
}

void GroupTracker::AddChecks(std::vector<PendingCheck>& checks) {
  if (suspended()) return;
  const auto add = [&](Family family, Census kept) {
    checks.emplace_back(
        [family, kept, options = options_](const Moment& moment, const Execution& execution) {
          const std::shared_ptr<const GraphImage> image = moment.Image();
          return CheckFamily(family, kept, options, image->graph, image->labels.keys(), execution);
        });
  };
  if (indexes_->bicliques) add(Family::kBicliques, indexes_->bicliques->TakeCensus());
  if (indexes_->cliques) add(Family::kCliques, indexes_->cliques->TakeCensus());
}

void GroupTracker::Save(ArchiveWriter& out) const {
  out.Put<uint8_t>(suspended() ? 1 : 0);
  suspended() ? out.PutArray(reason_) : indexes_->Save(out);
}

void GroupTracker::Restore(ArchiveReader& in, uint64_t format) {
  if (format >= 2 && in.Get<uint8_t>() != 0) {
    std::string reason;
    in.GetArray(reason);
    Suspend(std::move(reason));
  } else {
    indexes_ = NewIndexes();
    indexes_->Restore(in);
  }
}

}  // namespace biclique

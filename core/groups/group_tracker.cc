#include "core/groups/group_tracker.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_assign.h"

namespace biclique {
namespace {

// How long catching up may be expected to take for the writer to do it.
constexpr auto kShortRound = std::chrono::milliseconds(100);
constexpr int kMostRounds = 4;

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

// One round of an attempt to resume, or to lower the size: it brings the groups of the round
// before, if any, to a moment.
class GroupTracker::Attempt final : public BackgroundTask {
 public:
  Attempt(Moment wanted, const Budget& allowed, const GraphOptions& listed)
      : moment(std::move(wanted)), budget(allowed), options(listed) {}

  const Moment moment;
  const Budget budget;
  GraphOptions options;
  std::optional<SizeQuery> query;  // If set, the size of the options has to be found first.
  std::optional<FittingSize> fits;
  std::unique_ptr<DetachedGroups> groups;
  absl::Status status = absl::CancelledError("it has not run");
  int round = 1;
  SteadyClock::duration earlier_cost{};

 private:
  void Work(const Execution& execution) override {
    status = Follow(*moment.Image(), execution);
    if (!status.ok()) groups = nullptr;
  }

  absl::Status Follow(const GraphImage& image, const Execution& execution) {
    if (query) {
      BICLIQUE_ASSIGN(
          fits, FindFittingSize({options, image.graph, image.labels.keys()}, *query, execution));
      if (fits->size == query->present) {
        return absl::ResourceExhaustedError(fits->work_ran_out ? "--max-work" : "--max-groups");
      }
      options = options.RaisedTo(fits->size);
    }
    if (groups == nullptr) {
      groups = std::make_unique<DetachedGroups>(options, Graph(), Labels(image.labels.secret()));
    }
    return groups->MoveTo(image, budget, execution);
  }
};

std::unique_ptr<GroupIndexes> GroupTracker::NewIndexes() const {
  return std::make_unique<GroupIndexes>(listed(), named_.graph(), named_.labels().keys());
}

bool GroupTracker::Inherit(const Tracker& former) {
  const auto* groups = dynamic_cast<const GroupTracker*>(&former);
  // An alter that changes nothing asks for another try.
  if (groups == nullptr || !groups->suspended() || options_ == groups->options_) return false;
  GraphOptions others_aside = options_;
  others_aside.track = groups->options_.track;
  others_aside.track.bicliques = options_.track.bicliques;
  others_aside.track.cliques = options_.track.cliques;
  others_aside.within = groups->options_.within;
  others_aside.keep_rings = groups->options_.keep_rings;
  others_aside.side_names = groups->options_.side_names;
  if (others_aside != groups->options_) return false;
  reason_ = groups->reason_;
  pace_ = groups->pace_;
  return true;
}

absl::Status GroupTracker::Build(const Budget& budget, const Execution& execution) {
  const SteadyClock::time_point start = Now();
  absl::Status status = Resume(budget, execution);
  if (!options_.suspends() || !absl::IsResourceExhausted(status)) return status;
  Suspend(CauseOf(status), Now() - start);
  return absl::OkStatus();
}

absl::Status GroupTracker::Resume(const Budget& budget, const Execution& execution) {
  if (suspended()) return ResumeAt(options_.raised_size(), budget, execution);
  if (!keeps() || !policy_.FallDue(size_, indexes_->size())) return absl::OkStatus();
  return Resize(policy_.Fall(size_, indexes_->size(), SteadyClock::time_point::max(),
                             policy_.ForBackground(budget)),
                execution);
}

absl::Status GroupTracker::ResumeAt(uint32_t size, const Budget& budget,
                                    const Execution& execution) {
  if (!suspended() && (!keeps() || size == size_)) return absl::OkStatus();
  if (keeps()) {
    return Resize(policy_.Start(size, policy_.ForWriter(budget, named_.graph().edges())),
                  execution);
  }
  std::unique_ptr<GroupIndexes> fresh = NewIndexes();
  BICLIQUE_TRY(fresh->Build(budget, execution));
  indexes_ = std::move(fresh);
  unfinished_ = nullptr;
  AbandonTask();
  return absl::OkStatus();
}

void GroupTracker::Suspend(std::string reason, std::optional<SteadyClock::duration> cost) {
  indexes_ = nullptr;
  reason_ = std::move(reason);
  pace_.Suspended(Now(), cost);
}

void GroupTracker::Adopt(DetachedGroups& groups) {
  size_ = groups.options().raised_size();
  indexes_ = NewIndexes();
  indexes_->Adopt(groups.indexes());
}

absl::Status GroupTracker::Prepare(Change& change, const Window* window, const Budget& budget,
                                   const Execution& execution) {
  change.listing = suspended() ? Listing::kSuspended : Listing::kListed;
  const SteadyClock::time_point start = Now();
  if (!change.inserted.empty() || !change.deleted.empty()) {
    // Under `keep`, inserts make room too: they merge groups.
    if (suspended() || keeps()) pace_.Changed(start, keeps() || !change.deleted.empty());
    policy_.Changed(start);
  }
  if (suspended()) {
    change.bicliques = change.cliques = {};
    return absl::OkStatus();
  }
  const uint64_t edges = named_.graph().edges() + change.inserted.size();
  const Budget allowed = keeps() ? policy_.ForWriter(budget, edges) : budget;
  // A caller's limit on memory has to be seen even by a batch too light to poll.
  absl::Status status =
      options_.suspends() && execution.interrupt ? execution.interrupt() : absl::OkStatus();
  // Without groups there is no memory to give up, and raising the size would only flap.
  if (keeps() && indexes_->size() == 0 && absl::IsResourceExhausted(status))
    status = absl::OkStatus();
  if (status.ok()) status = indexes_->Apply(change, allowed, execution);
  if (!absl::IsResourceExhausted(status)) return status;

  change.bicliques = change.cliques = {};
  change.listing = Listing::kReplaced;
  if (keeps()) return Raise(change, allowed, execution);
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
  const absl::Status status =
      resets_.Allows(start) ? BuildReplacement(change.inserted, change.deleted, budget, execution)
                            : absl::AbortedError("resets have had their share of the time");
  const SteadyClock::time_point now = Now();
  if (status.ok()) {
    resets_.Spend(start, now - start);
    return true;
  }
  if (FailureOf(status, budget, budget) == ResumePace::Failure::kBudget) {
    Suspend(CauseOf(status), now - start);
  } else {
    Suspend(absl::StrCat(CauseOf(overflow), ", and there was no room or time for a reset"),
            now - start);
    pace_.Changed(now, /*deletes=*/true);
  }
  return false;
}

absl::Status GroupTracker::Raise(const Change& change, const Budget& allowed,
                                 const Execution& execution) {
  const SizeQuery query = policy_.Rise(size_, indexes_->size(), allowed);
  BICLIQUE_TRY(BuildFitting(change.inserted, change.deleted, query, execution));
  policy_.Rose(size_, replacement_->options().raised_size(), query);
  return absl::OkStatus();
}

absl::Status GroupTracker::Resize(const SizeQuery& query, const Execution& execution) {
  BICLIQUE_TRY(BuildFitting({}, {}, query, execution));
  Adopt(*std::exchange(replacement_, nullptr));
  return absl::OkStatus();
}

absl::Status GroupTracker::BuildFitting(std::span<const Edge> inserted,
                                        std::span<const Edge> deleted, const SizeQuery& query,
                                        const Execution& execution) {
  Graph after = named_.graph().Snapshot();
  after.Update(inserted, deleted);
  const auto build = [&](uint32_t size, const Execution& how) {
    auto groups = std::make_unique<DetachedGroups>(options_.RaisedTo(size), after.Snapshot(),
                                                   named_.labels().Snapshot());
    BICLIQUE_TRY(groups->Build(Budget::Unlimited(), how));
    replacement_ = std::move(groups);
    return absl::OkStatus();
  };
  const uint32_t without_groups = std::max(query.least, SizeWithoutGroups(after));
  const absl::StatusOr<FittingSize> fits =
      query.most_groups == 0
          ? FittingSize{std::min(without_groups, query.present.value_or(without_groups))}
          : FindFittingSize({options_, after, named_.labels().keys()}, query, execution);
  absl::Status status = fits.ok() ? build(fits->size, execution) : fits.status();
  // Out of memory, a graph that may suspend gives up its groups by way of the size.
  if (absl::IsResourceExhausted(status) && options_.suspends()) status = build(without_groups, {});
  BICLIQUE_TRY(status);
  policy_.Found(fits.value_or(FittingSize{without_groups}));
  unfinished_ = nullptr;
  AbandonTask();
  pace_.Suspended(Now(), std::nullopt);
  return absl::OkStatus();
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
  if (2 * named_.graph().edges() < attempted_edges_) AbandonTask();
}

std::optional<SteadyClock::time_point> GroupTracker::NextTask() const {
  if (unfinished_ != nullptr) return SteadyClock::time_point();
  if (suspended()) return pace_.due();
  const auto room = keeps() ? policy_.FallDue(size_, indexes_->size()) : std::nullopt;
  const auto paced = room ? pace_.due() : std::nullopt;
  return paced ? std::max(room, paced) : std::nullopt;
}

std::shared_ptr<BackgroundTask> GroupTracker::MakeTask(const Budget& budget) {
  attempted_edges_ = named_.graph().edges();
  if (const std::shared_ptr<Attempt> last = std::exchange(unfinished_, nullptr)) {
    auto next = std::make_shared<Attempt>(named_.Now(), last->budget, last->options);
    next->groups = std::move(last->groups);
    next->fits = last->fits;
    next->round = last->round + 1;
    next->earlier_cost = last->earlier_cost + last->cost();
    return next;
  }
  const SteadyClock::time_point now = Now();
  const Budget paced = pace_.Begin(now, budget);
  if (!keeps()) return std::make_shared<Attempt>(named_.Now(), paced, options_);
  auto first = std::make_shared<Attempt>(named_.Now(), policy_.ForBackground(paced), options_);
  first->query = suspended() ? policy_.Start(0, first->budget)
                             : policy_.Fall(size_, indexes_->size(), now, first->budget);
  return first;
}

void GroupTracker::TakeResult(BackgroundTask& task, const Budget& budget,
                              const Execution& execution) {
  auto& attempt = static_cast<Attempt&>(task);
  if (!suspended() && !keeps()) return;
  if (!suspended() && attempt.status.ok() && attempt.options.raised_size() >= size_) return;
  const SteadyClock::time_point start = Now();
  const SteadyClock::duration spent = attempt.earlier_cost + attempt.cost();
  absl::Status status = attempt.status;
  if (status.ok() && attempt.moment.age() != named_.age()) {
    if (attempt.cost() > kShortRound && attempt.round < kMostRounds) {
      unfinished_ = std::static_pointer_cast<Attempt>(attempt.shared_from_this());
      return;
    }
    const auto interrupt = [&, give_up = start + (2 * attempt.cost()) + kShortRound] {
      if (Now() > give_up) return absl::AbortedError("the graph has moved on");
      return execution.interrupt ? execution.interrupt() : absl::OkStatus();
    };
    status =
        attempt.groups->MoveTo(*named_.Image(), attempt.budget, {execution.threads, interrupt});
  }
  if (status.ok()) Adopt(*attempt.groups);
  if (status.ok() && attempt.fits) policy_.Found(*attempt.fits);
  attempt.groups = nullptr;

  const SteadyClock::time_point now = Now();
  if (status.ok()) return pace_.Resumed(now, spent + (now - start));
  const bool again = !suspended() && policy_.FallFailed();
  pace_.Failed(
      now, spent + (now - start),
      again ? ResumePace::Failure::kInterrupted : FailureOf(status, attempt.budget, budget));
}

void GroupTracker::AddTo(EngineStats& stats) const {
  stats.suspended = suspended();
  stats.effective = listed().sizes();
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
        [family, kept, options = listed()](const Moment& moment, const Execution& execution) {
          const std::shared_ptr<const GraphImage> image = moment.Image();
          return CheckFamily(family, kept, options, image->graph, image->labels.keys(), execution);
        });
  };
  if (indexes_->bicliques) add(Family::kBicliques, indexes_->bicliques->TakeCensus());
  if (indexes_->cliques) add(Family::kCliques, indexes_->cliques->TakeCensus());
}

void GroupTracker::Save(ArchiveWriter& out) const {
  if (keeps()) out.Put(size_);
  out.Put<uint8_t>(suspended() ? 1 : 0);
  suspended() ? out.PutArray(reason_) : indexes_->Save(out);
}

void GroupTracker::Restore(ArchiveReader& in, uint64_t format) {
  if (keeps()) {
    size_ = in.Get<uint32_t>();
    if (!in.Require(size_ >= options_.raised_size(), "its size is below the minimum")) return;
    pace_.Suspended(Now(), std::nullopt);
  }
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

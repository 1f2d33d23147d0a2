#include "core/groups/group_keeper.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace biclique {
namespace {

// Several times what a search of real data takes.
constexpr uint64_t kWorkPerKeptGroup = 5'000;
constexpr uint64_t kWorkPerEdge = 2'000;
constexpr uint64_t kWorkForAnyGraph = 100'000'000;
// The steps of a batch also find groups that do not outlive it.
constexpr uint64_t kSpareChanges = 100'000;
// Groups of thousands of members that nearly all change with every batch would hold a stream to a
// few batches a second. Such a change counts as too large to list.
constexpr uint64_t kMembersPerKeptGroup = 300;
constexpr uint64_t kMembersForAnyGraph = 30'000'000;
// One change that is too large to list gets a reset at the same size. If another follows within
// this many batches, the size rises, so that such resets stay rare.
constexpr uint64_t kCalmBatches = 100;

constexpr uint64_t HalfOf(uint64_t groups) { return groups - (groups / 2); }

}  // namespace

Budget GroupKeeper::Allowed(const Budget& budget, uint64_t edges) const {
  if (!keeps()) return budget;
  const uint64_t keep = options_.kept();
  Budget allowed = budget;
  allowed.max_groups = std::min(budget.max_groups, keep);
  allowed.max_changes = std::min(budget.max_changes, (2 * keep) + kSpareChanges);
  if (budget.max_work >= Budget::Unlimited().max_work) return allowed;
  const uint64_t usual = (kWorkPerKeptGroup * keep) + (kWorkPerEdge * edges) + kWorkForAnyGraph;
  allowed.max_work = std::min(budget.max_work, std::max(usual, 4 * counting_work_));
  allowed.max_members =
      std::min(budget.max_members, std::max(kMembersPerKeptGroup * keep, kMembersForAnyGraph));
  return allowed;
}

Relisting GroupKeeper::FromSize(uint32_t least, const Budget& allowed) const {
  if (!keeps()) return {options_, allowed};
  least = std::max(least, options_.raised_size());
  return {options_, allowed, SizeQuery{least, allowed.max_groups, allowed.max_work}};
}

Relisting GroupKeeper::Retry(const Budget& budget) const {
  Budget allowed = Allowed(budget, graph_.edges());
  allowed.max_work = budget.max_work;
  Relisting retry = FromSize(0, allowed);
  if (!suspended()) {
    retry.query->most_groups = HalfOf(allowed.max_groups);
    retry.query->present = size_;
  }
  return retry;
}

absl::Status GroupKeeper::Replace(Relisting relisting, std::span<const Edge> inserted,
                                  std::span<const Edge> deleted, const Execution& execution) {
  Graph after = graph_.Snapshot();
  after.Update(inserted, deleted);
  after = after.Snapshot();
  const Labels labels = labels_.Snapshot();
  absl::Status status = relisting.Run(after, labels, execution);
  if (LimitOf(status) == Limit::kMemory && keeps() && options_.suspends()) {
    // It gives up its groups by way of the size.
    relisting.query->most_groups = 0;
    status = relisting.Run(after, labels, {});
  }
  BICLIQUE_TRY(status);
  replacement_ = std::move(relisting.groups);
  counting_work_ = relisting.counting_work;
  return absl::OkStatus();
}

void GroupKeeper::Commit() {
  if (replacement_ == nullptr) return;
  size_ = replacement_->options().raised_size();
  indexes_ = std::make_unique<GroupIndexes>(replacement_->options(), graph_, labels_.keys());
  indexes_->Adopt(std::exchange(replacement_, nullptr)->indexes());
  unfinished_ = nullptr;
  AbandonTask();
}

absl::Status GroupKeeper::ResumeAt(uint32_t size, const Budget& budget,
                                   const Execution& execution) {
  if (!suspended() && (!keeps() || size == size_)) return absl::OkStatus();
  BICLIQUE_TRY(Replace(FromSize(size, Allowed(budget, graph_.edges())), {}, {}, execution));
  Commit();
  NoteBatch(/*deletes=*/false);  // A retry has more work to spend.
  return absl::OkStatus();
}

absl::Status GroupKeeper::Build(const Budget& budget, const Execution& execution) {
  const SteadyClock::time_point start = Now();
  absl::Status status = ResumeAt(0, budget, execution);
  if (!options_.suspends() || !LimitOf(status)) return status;
  Suspend(CauseOf(status), Now() - start);
  return absl::OkStatus();
}

void GroupKeeper::Suspend(std::string reason, std::optional<SteadyClock::duration> cost) {
  indexes_ = nullptr;
  reason_ = std::move(reason);
  pace_.Suspended(Now(), cost);
}

bool GroupKeeper::Inherit(const Tracker& former) {
  const auto* other = dynamic_cast<const GroupKeeper*>(&former);
  if (other == nullptr || !other->suspended()) return false;
  const auto of_groups = [](const GraphOptions& options) {
    return std::tuple(options.track.bicliques, options.track.cliques, options.sizes(),
                      options.suspends(), options.kept(), options.raise);
  };
  // An alter that changes nothing asks for another try.
  if (options_ == other->options_ || of_groups(options_) != of_groups(other->options_))
    return false;
  reason_ = other->reason_;
  pace_ = other->pace_;
  return true;
}

void GroupKeeper::NoteBatch(bool deletes) {
  // Earlier retries say nothing about a graph that has since lost most of its edges or groups.
  constexpr uint64_t kSmallestCrowd = 10'000;
  paced_edges_ = std::max(paced_edges_, graph_.edges());
  if (keeps() && (paced_edges_ > kSmallestCrowd + (4 * graph_.edges()) ||
                  (!suspended() && retried_groups_ > 3 * indexes_->size()))) {
    pace_ = {};
    paced_edges_ = retried_groups_ = 0;
  }
  pace_.Changed(Now(), deletes || keeps());
}

absl::Status GroupKeeper::Prepare(Change& change, const Window* window, const Budget& budget,
                                  const Execution& execution) {
  if (!change.inserted.empty() || !change.deleted.empty()) NoteBatch(!change.deleted.empty());
  change.listing = suspended() ? Listing::kSuspended : Listing::kListed;
  if (suspended()) {
    change.bicliques = change.cliques = {};
    return absl::OkStatus();
  }
  const SteadyClock::time_point start = Now();
  batches_to_calm_ -= batches_to_calm_ > 0 ? 1 : 0;
  const Budget allowed = Allowed(budget, graph_.edges() + change.inserted.size());
  // A caller's limit on memory has to be seen even by a batch too light to poll. But under `keep`,
  // a graph without groups has no memory to give up, and raising its size would only flap.
  const bool polls = options_.suspends() && execution.interrupt;
  absl::Status status = polls ? execution.interrupt() : absl::OkStatus();
  if (status.ok() || (LimitOf(status) && keeps() && indexes_->size() == 0)) {
    status = indexes_->Apply(change, allowed, execution);
  }
  return LimitOf(status) ? Overflowed(change, status, window, start, allowed, execution) : status;
}

absl::Status GroupKeeper::Overflowed(Change& change, const absl::Status& overflow,
                                     const Window* window, SteadyClock::time_point start,
                                     const Budget& allowed, const Execution& execution) {
  change.bicliques = change.cliques = {};
  change.listing = Listing::kReplaced;
  if (keeps()) return Rise(change, *LimitOf(overflow), allowed, execution);
  if (options_.suspends()) {
    ResetOrSuspend(change, overflow, start, allowed, execution);
    if (replacement_ == nullptr) change.listing = Listing::kSuspended;
    return absl::OkStatus();
  }
  const bool reset =
      window != nullptr && ResetForExpiries(change, *window, allowed, execution).ok();
  return reset ? absl::OkStatus() : overflow;
}

absl::Status GroupKeeper::Rise(const Change& change, Limit limit, const Budget& allowed,
                               const Execution& execution) {
  const bool too_many = limit == Limit::kGroups;
  Relisting rise = FromSize(too_many ? size_ + 1 : size_, allowed);
  rise.query->most_groups = HalfOf(allowed.max_groups);
  rise.query->most_groups_at_least = too_many ? 0 : allowed.max_groups;
  const bool repeated = rise.halves = !too_many && batches_to_calm_ > 0 && holds_up_writer();
  BICLIQUE_TRY(Replace(std::move(rise), change.inserted, change.deleted, execution));
  if (repeated) pace_.Strained(Now());
  retried_groups_ = 0;
  if (replacement_->options().raised_size() == size_) batches_to_calm_ = kCalmBatches;
  return absl::OkStatus();
}

void GroupKeeper::ResetOrSuspend(const Change& change, const absl::Status& overflow,
                                 SteadyClock::time_point start, const Budget& budget,
                                 const Execution& execution) {
  // The old set goes first, to make room for the new one. So there is no way back from here.
  indexes_ = nullptr;
  absl::Status status = overflow;
  if (LimitOf(overflow) != Limit::kGroups) {
    status = !holds_up_writer() || pace_.AllowsReset(start)
                 ? Replace({options_, budget}, change.inserted, change.deleted, execution)
                 : absl::AbortedError("resets have had their share of the time");
  }
  const SteadyClock::duration cost = Now() - start;
  if (status.ok()) return pace_.Reset(start, cost);
  if (LimitOf(status).value_or(Limit::kMemory) != Limit::kMemory) {
    return Suspend(CauseOf(status), cost);
  }
  Suspend(absl::StrCat(CauseOf(overflow), ", and there was no room or time for a reset"), cost);
  NoteBatch(/*deletes=*/true);  // The groups may well fit.
}

absl::Status GroupKeeper::ResetForExpiries(const Change& change, const Window& window,
                                           const Budget& budget, const Execution& execution) {
  std::vector<Edge> expired;
  Edits own = {change.inserted, {}};
  for (const Edge edge : change.deleted)
    (window.Expires(edge) ? expired : own.deleted).push_back(edge);
  if (expired.empty()) return absl::FailedPreconditionError("nothing expires");
  if (!Replace({options_, budget}, {}, expired, execution).ok()) {
    return Replace({options_, budget}, change.inserted, change.deleted, execution);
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

bool GroupKeeper::has_room() const {
  return suspended() || (size_ > options_.raised_size() && 4 * indexes_->size() <= options_.kept());
}

std::optional<SteadyClock::time_point> GroupKeeper::retry_due() const {
  return has_room() ? pace_.due() : std::nullopt;
}

Relisting GroupKeeper::BeginRetry(const Budget& budget) {
  return Retry(pace_.Begin(Now(), budget));
}

void GroupKeeper::EndRetry(Relisting& retry, const absl::Status& outcome,
                           SteadyClock::duration cost, const Budget& budget) {
  std::unique_ptr<DetachedGroups> groups = std::move(retry.groups);
  if (outcome.ok()) {
    replacement_ = std::move(groups);
    counting_work_ = retry.counting_work;
    Commit();
  }
  retried_groups_ = suspended() ? 0 : indexes_->size();
  if (outcome.ok()) return pace_.Resumed(Now(), cost);
  using Failure = ResumePace::Failure;
  const Limit limit = LimitOf(outcome).value_or(Limit::kMemory);
  const bool had_less = limit == Limit::kWork && retry.budget.max_work < budget.max_work;
  const Failure failure = had_less ? Failure::kAllowance : Failure::kBudget;
  pace_.Failed(Now(), cost, limit == Limit::kMemory ? Failure::kInterrupted : failure);
}

absl::Status GroupKeeper::Resume(const Budget& budget, const Execution& execution) {
  if (suspended()) return ResumeAt(0, budget, execution);
  if (!has_room()) return absl::OkStatus();
  const absl::Status status = Replace(Retry(budget), {}, {}, execution);
  Commit();
  return LimitOf(status).value_or(Limit::kMemory) == Limit::kMemory ? status : absl::OkStatus();
}

void GroupKeeper::AddTo(EngineStats& stats) const {
  stats.suspended = suspended();
  stats.effective = options_.RaisedTo(size_).sizes();
  if (suspended()) {
    stats.suspension_reason = reason_;
  } else {
    indexes_->AddTo(stats);
  }
}

void GroupKeeper::AddChecks(std::vector<PendingCheck>& checks) {
  if (suspended()) return;
  const auto add = [&](Family family, Census kept) {
    checks.emplace_back([family, kept, options = options_.RaisedTo(size_)](
                            const Moment& moment, const Execution& execution) {
      const std::shared_ptr<const GraphImage> image = moment.Image();
      return CheckFamily(family, kept, options, image->graph, image->labels.keys(), execution);
    });
  };
  if (indexes_->bicliques) add(Family::kBicliques, indexes_->bicliques->TakeCensus());
  if (indexes_->cliques) add(Family::kCliques, indexes_->cliques->TakeCensus());
}

void GroupKeeper::Save(ArchiveWriter& out) const {
  if (keeps()) out.Put(size_);
  out.Put<uint8_t>(suspended() ? 1 : 0);
  suspended() ? out.PutArray(reason_) : indexes_->Save(out);
}

void GroupKeeper::Restore(ArchiveReader& in, uint64_t format) {
  if (keeps()) {
    size_ = in.Get<uint32_t>();
    if (!in.Require(size_ >= options_.raised_size(), "its size is below the minimum")) return;
    NoteBatch(/*deletes=*/true);  // There may be room.
  }
  if (format >= 2 && in.Get<uint8_t>() != 0) {
    std::string reason;
    in.GetArray(reason);
    Suspend(std::move(reason));
  } else {
    indexes_ = std::make_unique<GroupIndexes>(options_.RaisedTo(size_), graph_, labels_.keys());
    indexes_->Restore(in);
  }
}

}  // namespace biclique

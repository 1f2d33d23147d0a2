#include "core/groups/internal/keep_policy.h"

#include <algorithm>
#include <utility>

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
// It falls again when the graph is quiet. If that proves too soon, the next fall waits longer.
constexpr SteadyClock::duration kShortestQuiet = std::chrono::seconds(2);
constexpr SteadyClock::duration kLongestQuiet = std::chrono::seconds(32);

constexpr uint64_t HalfOf(uint64_t groups) { return groups - (groups / 2); }

}  // namespace

KeepPolicy::KeepPolicy(const GraphOptions& options)
    : keep_(options.kept()), least_(options.raised_size()), room_(keep_), quiet_(kShortestQuiet) {}

Budget KeepPolicy::ForBackground(Budget budget) const {
  budget.max_groups = std::min(budget.max_groups, keep_);
  budget.max_changes = std::min(budget.max_changes, (2 * keep_) + kSpareChanges);
  return budget;
}

Budget KeepPolicy::ForWriter(const Budget& budget, uint64_t edges) const {
  Budget allowed = ForBackground(budget);
  if (budget.max_work >= Budget::Unlimited().max_work) return allowed;
  const uint64_t usual = (kWorkPerKeptGroup * keep_) + (kWorkPerEdge * edges) + kWorkForAnyGraph;
  allowed.max_work = std::min(budget.max_work, std::max(usual, 4 * proven_work_));
  allowed.max_members =
      std::min(budget.max_members, std::max(kMembersPerKeptGroup * keep_, kMembersForAnyGraph));
  return allowed;
}

SizeQuery KeepPolicy::Start(uint32_t size, const Budget& allowed) const {
  return {std::max(size, least_), allowed.max_groups, allowed.max_work};
}

SizeQuery KeepPolicy::Rise(uint32_t size, uint64_t groups, const Budget& allowed) const {
  if (batches_to_calm_ > 0) {
    return {size + 1, HalfOf(std::min(groups, allowed.max_groups)), allowed.max_work};
  }
  return {.least = size,
          .most_groups = HalfOf(allowed.max_groups),
          .max_work = allowed.max_work,
          .most_groups_at_least = allowed.max_groups};
}

void KeepPolicy::Rose(uint32_t from, uint32_t to, const SizeQuery& query) {
  if (to == from) {
    batches_to_calm_ = kCalmBatches;
  } else {
    if (std::exchange(fell_when_quiet_, false) && batches_to_calm_ > 0) {
      quiet_ = std::min(2 * quiet_, kLongestQuiet);
    }
    room_ = std::min(keep_, 2 * query.most_groups);
  }
}

void KeepPolicy::Changed(SteadyClock::time_point now) {
  changed_at_ = now;
  waits_for_quiet_ = false;
  batches_to_calm_ -= batches_to_calm_ > 0 ? 1 : 0;
}

std::optional<SteadyClock::time_point> KeepPolicy::FallDue(uint32_t size, uint64_t groups) const {
  if (size <= least_ || 4 * groups > keep_) return std::nullopt;
  return HasRoom(groups) ? SteadyClock::time_point() : changed_at_ + quiet_;
}

SizeQuery KeepPolicy::Fall(uint32_t size, uint64_t groups, SteadyClock::time_point now,
                           const Budget& allowed) {
  if (!HasRoom(groups) || now >= changed_at_ + quiet_) {
    fell_when_quiet_ = fell_when_quiet_ || room_ < keep_;
    room_ = keep_;
  }
  return {least_, HalfOf(std::min(room_, allowed.max_groups)), allowed.max_work, size};
}

}  // namespace biclique

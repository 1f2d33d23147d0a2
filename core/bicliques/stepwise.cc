#include "core/bicliques/stepwise.h"

#include <algorithm>
#include <utility>

#include "core/base/scratch.h"
#include "core/graph/transients.h"

namespace biclique {
namespace {

// `found` without the first `size` members of one side, whose keys sum to `sum`.
Group Piece(const Found& found, Side side, uint32_t size, Signature sum) {
  const uint32_t left = side == Side::kLeft ? size : 0;
  const uint32_t right = size - left;
  return {found.members.left() + left, found.members.right() + right, found.sizes.left() - left,
          found.sizes.right() - right, found.sums.left() + found.sums.right() - sum};
}

}  // namespace

Stepwise::Stepwise(int threads, const Keys& keys, MinSizes min, SignatureSet& sides)
    : keys_(keys), min_(min), sides_(sides), kernel_(threads), workers_(kernel_.workers().size()) {}

void Stepwise::Clear() {
  kernel_.Clear();
  for (Worker& worker : workers_) worker.found.Clear();
}

void Stepwise::Run(const Plan& plan, Limits limits, Meter& meter, GroupChange& change) {
  plan_ = &plan;
  change_ = &change;
  results_.resize(plan.steps().size());
  spent_ = {};
  overran_ = false;
  next_step_ = 0;
  kernel_.workers().For(results_.size(), [&](size_t worker, size_t step) {
    SearchStep(static_cast<uint32_t>(step), worker, limits, meter);
    if (meter.stopped()) return false;
    {
      const std::scoped_lock lock(mutex_);
      results_[step].complete = true;
    }
    Drain();
    return true;
  });
  if (next_step_ > 1) CancelTransients(change);
  Recycle(results_);
}

void Stepwise::SearchStep(uint32_t step, size_t worker, Limits limits, Meter& meter) {
  const Step& star = plan_->steps()[step];
  const auto keep = [&](size_t helper, std::span<Found> run, uint64_t) {
    std::vector<Cut> cuts;
    if (star.tips.size() > 1) cuts = CutTips(star, run, helper);
    uint64_t members = 0;
    for (const Found& found : run) members += found.sizes.left() + found.sizes.right();
    const std::span<const Found> kept = workers_[helper].found.Copy(run);

    const std::scoped_lock lock(mutex_);
    results_[step].runs.push_back(kept);
    if (!cuts.empty()) results_[step].cuts.push_back(std::move(cuts));
    spent_.results += run.size();
    spent_.members += members;
    if (spent_.results > limits.results || spent_.members > limits.members) {
      overran_ = true;
      meter.Stop(absl::AbortedError("too many intermediate bicliques"));
    }
  };
  workers_[worker].search.Run(*plan_, step, {keys_, meter, min_, Output::kKept, keep}, kernel_,
                              worker);
}

std::vector<Stepwise::Cut> Stepwise::CutTips(const Step& star, std::span<Found> run,
                                             size_t worker) {
  const Side side = plan_->graph().side(star.tips[0]);
  VertexMarks& tips = workers_[worker].tips;
  tips.Reserve(plan_->graph().size());
  tips.Add(star.tips);
  std::vector<Cut> cuts(run.size());
  for (size_t i = 0; i < run.size(); ++i) {
    VertexId* members = run[i].members[side];
    for (uint32_t j = 0; j < run[i].sizes[side]; ++j) {
      if (!tips.Has(members[j])) continue;
      cuts[i].sum += keys_[members[j]];
      std::swap(members[cuts[i].size++], members[j]);
    }
  }
  tips.Clear(star.tips);
  return cuts;
}

void Stepwise::Drain() {
  std::unique_lock lock(mutex_);
  if (draining_) return;
  draining_ = true;
  for (; next_step_ < results_.size() && results_[next_step_].complete; ++next_step_) {
    lock.unlock();
    ApplyStep(plan_->steps()[next_step_], results_[next_step_]);
    lock.lock();
  }
  draining_ = false;
}

void Stepwise::ApplyStep(const Step& star, const StepResults& results) {
  if (star.tips.size() == 1) {
    const Cut cut = {1, keys_[star.tips[0]]};
    for (const std::span<const Found> run : results.runs) {
      ApplyRun(star, run.size(), [&](size_t i) { return std::pair(&run[i], &cut); });
    }
    return;
  }
  std::vector<std::pair<const Found*, const Cut*>> all;
  for (size_t run = 0; run < results.runs.size(); ++run) {
    for (size_t i = 0; i < results.runs[run].size(); ++i) {
      all.emplace_back(&results.runs[run][i], &results.cuts[run][i]);
    }
  }
  if (star.operation == Operation::kDelete) {
    // Several results may shrink to the same Y - S. Only the one with the largest X is maximal, so
    // it has to claim that side first.
    const Side side = plan_->graph().side(star.center);
    std::ranges::sort(all, std::greater<>(), [side](auto item) { return item.first->sizes[side]; });
  }
  ApplyRun(star, all.size(), [&](size_t i) { return all[i]; });
}

template <typename Get>
void Stepwise::ApplyRun(const Step& star, size_t size, Get get) {
  constexpr size_t kAhead = 6;
  const Side center_side = plan_->graph().side(star.center);
  const Side tip_side = Opposite(center_side);
  const Cut center = {1, keys_[star.center]};
  const auto prefetch = [&](size_t i) {
    const auto [found, tips] = get(i);
    sides_.Prefetch(found->sums.left());
    sides_.Prefetch(found->sums.right());
    sides_.Prefetch(found->sums[center_side] - center.sum);
    sides_.Prefetch(found->sums[tip_side] - tips->sum);
  };
  // Decides the piece of `found` that lacks `cut` on `side`.
  const auto insert = [&](const Found& found, Side side, const Cut& cut) {
    if (sides_.Insert(found.sums[Opposite(side)])) return;
    sides_.Erase(found.sums[side] - cut.sum);
    change_->subsumed.push_back(Piece(found, side, cut.size, cut.sum));
  };
  const auto remove = [&](const Found& found, Side side, const Cut& cut) {
    if (found.sizes[side] - cut.size >= min_[side] && sides_.Insert(found.sums[side] - cut.sum)) {
      change_->added.push_back(Piece(found, side, cut.size, cut.sum));
    } else {
      sides_.Erase(found.sums[Opposite(side)]);
    }
  };
  for (size_t i = 0; i < std::min(size, kAhead); ++i) prefetch(i);
  for (size_t i = 0; i < size; ++i) {
    if (i + kAhead < size) prefetch(i + kAhead);
    const auto [found, tips] = get(i);
    if (star.operation == Operation::kInsert) {
      change_->added.push_back(found->ToGroup());
      insert(*found, center_side, center);
      insert(*found, tip_side, *tips);
    } else {
      change_->broken.push_back(found->ToGroup());
      remove(*found, center_side, center);
      remove(*found, tip_side, *tips);
    }
  }
}

}  // namespace biclique

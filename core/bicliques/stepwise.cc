#include "core/bicliques/stepwise.h"

#include <algorithm>
#include <utility>

#include "core/base/prefetch.h"
#include "core/base/scratch.h"
#include "core/base/sort.h"
#include "core/graph/transients.h"

namespace biclique {

Stepwise::Stepwise(int threads, const Keys& keys, MinSizes min, const NeighborSums& neighbor_sums,
                   SignatureSet& sides)
    : keys_(keys),
      min_(min),
      neighbor_sums_(neighbor_sums),
      sides_(sides),
      kernel_(threads),
      workers_(kernel_.workers().size()) {}

void Stepwise::Clear() {
  kernel_.Clear();
  for (Worker& worker : workers_) worker.found.Clear();
}

void Stepwise::Run(const Plan& plan, Limits limits, Meter& meter, GroupChange& change) {
  plan_ = &plan;
  change_ = &change;
  results_.resize(plan.steps().size());
  spent_ = {};
  drained_results_ = 0;
  overran_ = false;
  next_step_ = 0;
  const auto search = [&](size_t worker, size_t step) {
    if (step % kPrefetchedSteps == 0) PrefetchSteps(plan.steps().subspan(step));
    SearchStep(static_cast<uint32_t>(step), worker, limits, meter);
    if (meter.stopped()) return false;
    Complete(step);
    return true;
  };
  // Sharing light steps costs more than it saves, and a batch tends to resemble the last one.
  constexpr double kResultsWorthSharing = 600;
  if (results_per_step_ * static_cast<double>(results_.size()) < kResultsWorthSharing) {
    kernel_.workers().ForAlone(results_.size(), search);
  } else {
    kernel_.workers().For(results_.size(), search);
  }
  std::unique_lock lock(mutex_);
  Drain(lock);
  results_per_step_ = static_cast<double>(spent_.results) / static_cast<double>(next_step_ + 1);
  if (next_step_ > 1) CancelTransients(change);
  Recycle(results_);
}

void Stepwise::PrefetchSteps(std::span<const Step> steps) const {
  for (const Step& star : steps.first(std::min(steps.size(), kPrefetchedSteps))) {
    for (const VertexId vertex : {star.center, star.tips[0]}) {
      PrefetchLine(&keys_[vertex]);
      PrefetchLine(&neighbor_sums_[vertex]);
      PrefetchLine(plan_->graph().Neighbors(vertex).data());
    }
  }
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
  workers_[worker].search.Run(*plan_, neighbor_sums_, step,
                              {keys_, meter, min_, Output::kKept, keep}, kernel_, worker);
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

void Stepwise::Complete(size_t step) {
  std::unique_lock lock(mutex_);
  results_[step].complete = true;
  // Light steps wait for company, so that their look-ups can be prefetched together.
  if (draining_ || spent_.results < drained_results_ + kFewResults) return;
  drained_results_ = spent_.results;
  Drain(lock);
}

void Stepwise::Drain(std::unique_lock<std::mutex>& lock) {
  draining_ = true;
  while (next_step_ < results_.size() && results_[next_step_].complete) {
    size_t end = next_step_;
    while (end < results_.size() && results_[end].complete) ++end;
    lock.unlock();
    for (size_t step = next_step_; step < end; ++step)
      ApplyStep(plan_->steps()[step], results_[step]);
    lock.lock();
    next_step_ = end;
  }
  ApplyQueued();
  draining_ = false;
}

void Stepwise::ApplyStep(const Step& star, const StepResults& results) {
  if (star.tips.size() == 1) {
    const Cut cut = {1, keys_[star.tips[0]]};
    for (const std::span<const Found> run : results.runs) {
      ApplyRun(star, run.size(), [&](size_t i) { return std::pair(&run[i], &cut); });
    }
  } else if (star.operation == Operation::kInsert) {
    for (size_t run = 0; run < results.runs.size(); ++run) {
      ApplyRun(star, results.runs[run].size(),
               [&](size_t i) { return std::pair(&results.runs[run][i], &results.cuts[run][i]); });
    }
  } else {
    // Several results may shrink to the same Y - S. Only the one with the largest X is maximal, so
    // it has to claim that side first.
    const Side side = plan_->graph().side(star.center);
    std::vector<std::pair<const Found*, const Cut*>> all;
    std::vector<uint64_t> order;
    for (size_t run = 0; run < results.runs.size(); ++run) {
      for (size_t i = 0; i < results.runs[run].size(); ++i) {
        order.push_back(PackKey(~results.runs[run][i].sizes[side], all.size()));
        all.emplace_back(&results.runs[run][i], &results.cuts[run][i]);
      }
    }
    Sort(order);
    constexpr size_t kRun = 1024;
    for (size_t first = 0; first < all.size(); first += kRun) {
      ApplyRun(star, std::min(kRun, all.size() - first),
               [&](size_t i) { return all[LowHalf(order[first + i])]; });
    }
  }
}

template <typename Get>
void Stepwise::ApplyRun(const Step& star, size_t size, Get get) {
  const Side center_side = plan_->graph().side(star.center);
  const Cut center = {1, keys_[star.center]};
  const bool inserting = star.operation == Operation::kInsert;
  const bool few = size < kFewResults;
  if (!few || inserting != queued_inserting_) ApplyQueued();
  queued_inserting_ = inserting;
  std::vector<Group>& wholes = inserting ? change_->added : change_->broken;

  Candidate* next = AtLeast(candidates_, queued_ + (2 * size)) + queued_;
  const auto offer = [&](const Found& found, Side side, const Cut& cut) {
    const Signature shrunk = found.sums[side] - cut.sum;
    const Signature other = found.sums[Opposite(side)];
    const uint32_t left = side == Side::kLeft ? cut.size : 0;
    const uint32_t right = cut.size - left;
    *next++ = {inserting ? other : shrunk,
               inserting ? shrunk : other,
               {found.members.left() + left, found.members.right() + right,
                found.sizes.left() - left, found.sizes.right() - right, shrunk + other}};
  };
  for (size_t i = 0; i < size; ++i) {
    const auto [found, tips] = get(i);
    wholes.emplace_back() = found->ToGroup();
    offer(*found, center_side, center);
    offer(*found, Opposite(center_side), *tips);
  }
  queued_ += 2 * size;
  if (!few) ApplyQueued(/*one_step=*/true);
}

void Stepwise::ApplyQueued(bool one_step) {
  const bool inserting = queued_inserting_;
  std::vector<Group>& pieces = inserting ? change_->subsumed : change_->added;
  const Candidate* candidates = candidates_.data();
  Signature* erased = AtLeast(erased_, queued_);
  Group* kept = AtLeast(kept_, queued_);
  size_t erased_size = 0;
  size_t kept_size = 0;
  if (!one_step) {
    for (size_t i = 0; i < queued_; ++i) sides_.Prefetch(candidates[i].erased);
  }
  sides_.Prefetching(
      queued_, [candidates](size_t i) { return candidates[i].added; },
      [&](size_t i, Signature side) {
        const Group& piece = candidates[i].piece;
        const bool fresh =
            (inserting || (piece.left_size >= min_.left() && piece.right_size >= min_.right())) &&
            sides_.Insert(side);
        kept[kept_size] = piece;
        kept_size += fresh != inserting ? 1 : 0;
        if (one_step) {
          erased[erased_size] = candidates[i].erased;
          erased_size += fresh ? 0 : 1;
        } else if (!fresh) {
          sides_.Erase(candidates[i].erased);
        }
      });
  sides_.EraseAll({erased, erased_size});
  pieces.insert(pieces.end(), kept, kept + kept_size);
  queued_ = 0;
}

}  // namespace biclique

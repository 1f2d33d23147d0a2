#include "core/bicliques/stepwise.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/prefetch.h"
#include "core/base/scratch.h"
#include "core/search/transients.h"

namespace biclique {

Stepwise::Stepwise(int threads, const Graph& graph, const Keys& keys, MinSizes min,
                   const NeighborSums& neighbor_sums, SignatureSet& sides)
    : keys_(keys),
      min_(min),
      neighbor_sums_(neighbor_sums),
      updater_(graph, keys, min, sides),
      kernel_(threads),
      workers_(kernel_.workers().size()) {}

void Stepwise::Clear() {
  kernel_.Clear();
  for (Worker& worker : workers_) {
    worker.found.Clear();
    worker.cuts.Clear();
  }
}

void Stepwise::Run(const Plan& plan, Limits limits, Meter& meter, GroupChange& change) {
  plan_ = &plan;
  updater_.Begin(change);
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
  updater_.Flush();
  results_per_step_ = static_cast<double>(spent_.results) / static_cast<double>(next_step_ + 1);
  if (results_.size() > 1) CancelTransients(change);
  Recycle(results_);
}

uint64_t Stepwise::Estimate(const Plan& plan, Meter& meter) {
  std::vector<size_t> ends;
  size_t edges = 0;
  for (const Step& step : plan.steps()) ends.push_back(edges += step.tips.size());
  std::atomic<uint64_t> results = 0;
  const auto count = [&](size_t, std::span<Found>, uint64_t more) { results += more; };
  const Search search = {keys_, meter, min_, Output::kPassing, count};
  std::vector<uint64_t> work_of_edges;
  size_t drawn = 0;
  // The golden ratio spreads any number of draws evenly.
  kernel_.workers().ForAlone(std::min<size_t>(ends.size() / 8, 600), [&](size_t worker, size_t) {
    const auto edge =
        static_cast<size_t>((__uint128_t{++drawn * 0x9E3779B97F4A7C15} * edges) >> 64);
    const auto step = static_cast<uint32_t>(std::ranges::upper_bound(ends, edge) - ends.begin());
    const uint64_t before = meter.work();
    workers_[worker].search.Run(plan, neighbor_sums_, step, search, kernel_, worker);
    const uint64_t work = meter.work() - before + (kWorkPerResult * results.exchange(0));
    work_of_edges.push_back(work / plan.steps()[step].tips.size());
    return !meter.stopped();
  });
  // One star can cost as much as all the others, and the sample would take it for a common kind.
  std::ranges::sort(work_of_edges);
  work_of_edges.resize(drawn - (drawn / 80));
  return std::reduce(work_of_edges.begin(), work_of_edges.end()) / std::max<size_t>(drawn, 1) *
         edges;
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
  const auto deliver = [&](size_t helper, std::span<Found> found, uint64_t) {
    Deliver(step, helper, found, limits, meter);
  };
  workers_[worker].search.Run(*plan_, neighbor_sums_, step,
                              {keys_, meter, min_, Output::kKept, deliver}, kernel_, worker);
}

void Stepwise::Deliver(uint32_t step, size_t worker, std::span<Found> found, Limits limits,
                       Meter& meter) {
  const Step& star = plan_->steps()[step];
  ResultRun run = {found, star.tips.size() > 1 ? CutTips(star, found, worker) : std::span<Cut>()};
  uint64_t members = 0;
  for (const Found& result : found) members += result.sizes.left() + result.sizes.right();

  std::unique_lock lock(mutex_);
  spent_.results += found.size();
  spent_.members += members;
  if (spent_.results > limits.results || spent_.members > limits.members) {
    overran_ = true;
    meter.Stop(absl::AbortedError("too many intermediate bicliques"));
    return;
  }
  // If it is this star's turn, its results are looked up while they are in the cache.
  if (found.size() >= SideUpdater::kFewResults && !draining_ && SideUpdater::TakesParts(star)) {
    Drain(lock);
    if (next_step_ == step) {
      draining_ = true;
      lock.unlock();
      updater_.Apply(star, {&run, 1});
      lock.lock();
      Drain(lock);
      return;
    }
  }
  run.found = workers_[worker].found.Copy(found);
  results_[step].runs.push_back(run);
}

std::span<Cut> Stepwise::CutTips(const Step& star, std::span<Found> run, size_t worker) {
  const Side side = plan_->graph().side(star.tips[0]);
  VertexMarks& tips = workers_[worker].tips;
  tips.Reserve(plan_->graph().size());
  tips.Add(star.tips);
  Cut* cuts = workers_[worker].cuts.Allocate(run.size());
  for (size_t i = 0; i < run.size(); ++i) {
    VertexId* members = run[i].members[side];
    const uint32_t size = run[i].sizes[side];
    uint32_t front = 0;
    for (uint32_t j = 0; j < size; ++j) {
      const VertexId member = members[j];
      members[j] = members[front];
      members[front] = member;
      front += tips.Has(member) ? 1 : 0;
    }
    cuts[i] = {front, SumOfKeys(keys_, {members, front})};
  }
  tips.Clear(star.tips);
  return {cuts, run.size()};
}

void Stepwise::Complete(size_t step) {
  std::unique_lock lock(mutex_);
  results_[step].complete = true;
  if (!draining_ && spent_.results >= drained_results_ + SideUpdater::kFewResults) Drain(lock);
}

void Stepwise::Drain(std::unique_lock<std::mutex>& lock) {
  draining_ = true;
  drained_results_ = spent_.results;
  while (next_step_ < results_.size()) {
    size_t end = next_step_;
    while (end < results_.size() && results_[end].complete) ++end;
    Runs parts;
    if (end < results_.size() && SideUpdater::TakesParts(plan_->steps()[end])) {
      parts = results_[end].runs;
      results_[end].runs.clear();
    }
    if (end == next_step_ && parts.empty()) break;
    const size_t first = std::exchange(next_step_, end);
    lock.unlock();
    for (size_t step = first; step < end; ++step)
      updater_.Apply(plan_->steps()[step], results_[step].runs);
    if (!parts.empty()) updater_.Apply(plan_->steps()[end], parts);
    lock.lock();
  }
  draining_ = false;
}

}  // namespace biclique

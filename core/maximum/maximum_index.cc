#include "core/maximum/maximum_index.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace biclique {
namespace {

constexpr uint64_t kFirstAllowance = 2'000'000'000;

Leaders::Policy WithRunnersUp(MinSizes min) { return {min, 32, true}; }

}  // namespace

uint64_t SearchGraph(const Graph& graph, const VertexSets& required, Leaders& leaders, Meter& meter,
                     int threads) {
  LargestSearch search;
  return SearchGraph(graph, required, leaders, meter, threads, search);
}

uint64_t SearchGraph(const Graph& graph, const VertexSets& required, Leaders& leaders, Meter& meter,
                     int threads, LargestSearch& search) {
  search.Prepare(MatrixAround(graph, leaders.min(), required));
  search.Guess(leaders);
  return search.Run(leaders, meter, threads) ? 0 : search.BoundOnRest(leaders);
}

DetachedSearch::DetachedSearch(Graph graph, Labels labels, const Leaders& seeds, uint64_t allowance)
    : graph_(std::move(graph)),
      labels_(std::move(labels)),
      leaders_(graph_, labels_.keys(), WithRunnersUp(seeds.min())),
      allowance_(allowance) {
  leaders_.Adopt(seeds.list(), {});
}

void DetachedSearch::Run(const Execution& execution) {
  Execution own;
  Meter meter(own);
  const auto news = [&] {
    return std::tuple(leaders_.best(), search_.next().left(), search_.next().right());
  };
  const auto known = news();
  // Going on repeats a part of the work, so the turns get longer.
  const uint64_t patience = kFirstAllowance << std::min(turns_++, 20);
  own.interrupt = [&] {
    if (outdated_ ? meter.work() > allowance_ : meter.work() > patience && news() != known)
      return absl::AbortedError("time to hand back");
    return execution.Poll();
  };
  if (unknown_up_to_) {
    unknown_up_to_ = search_.Resume(leaders_, meter) ? 0 : search_.BoundOnRest(leaders_);
  } else {
    unknown_up_to_ = SearchGraph(graph_, {}, leaders_, meter, 1, search_);
  }
}

MaximumIndex::MaximumIndex(const Graph& graph, const Keys& keys, MinSizes min)
    : graph_(graph), leaders_(graph, keys, WithRunnersUp(min)), allowance_(kFirstAllowance) {}

uint64_t MaximumIndex::upper_bound() const {
  return std::max(best_edges(),
                  std::min(std::max(leaders_.floor(), unknown_up_to_), graph_.edges()));
}

void MaximumIndex::Build(uint64_t max_work, const Execution& execution) {
  Meter meter(execution, max_work);
  // Inserts may have extended the leaders.
  leaders_.Adopt(std::vector(leaders_.list()), {});
  leaders_.ResetFloor();
  unknown_up_to_ = SearchGraph(graph_, {}, leaders_, meter);
  whole_search_work_ = meter.work();
  // The meter does not see the matrix being built.
  constexpr uint64_t kStepsPerEdge = 50;
  work_ += meter.work() + (kStepsPerEdge * graph_.edges());
  edges_since_whole_search_ = 0;
}

void MaximumIndex::Update(std::span<const Edge> inserted, std::span<const Edge> deleted,
                          uint64_t max_work, const Execution& execution) {
  if (inserted.empty() && deleted.empty()) return;
  paused_ = nullptr;
  if (detached_ != nullptr) {
    detached_->outdated_ = true;
    std::vector<Edge>& changed = changed_since_detached_;
    constexpr size_t kMostToCatchUp = 4096;
    detached_->left_behind_ |= only_locally_ && changed.size() + inserted.size() > kMostToCatchUp;
    if (!detached_->left_behind_) changed.insert(changed.end(), inserted.begin(), inserted.end());
    changed.insert(changed.end(), deleted.begin(), deleted.end());
  }
  // While the answer is inexact, a search of the whole graph is likely to fail again. So batches
  // then spend little, and leave that search to another thread until much has changed.
  const bool was_exact = exact();
  edges_since_whole_search_ += inserted.size() + deleted.size();
  const bool may_search_whole = !only_locally_ && max_work > 0 &&
                                (was_exact || edges_since_whole_search_ * 8 > graph_.edges());
  const uint64_t local_work =
      std::min(was_exact ? max_work : max_work / 64,
               (2 * whole_search_work_) + (100 * graph_.edges()) + 1'000'000);
  leaders_.Repair(deleted);
  if (only_locally_ && !was_exact) {
    unknown_up_to_ = graph_.edges();
    return;
  }
  const uint64_t missed = SearchAround(inserted, local_work, execution);
  unknown_up_to_ = std::max(unknown_up_to_, missed);
  if (may_search_whole && (!exact() || missed > 0)) {
    Build(max_work, execution);
  } else if (best() != nullptr && (missed > 0 || !exact())) {
    leaders_.Offer(VertexSets(best()->sides));
  }
}

uint64_t MaximumIndex::BoundOf(const Step& star) const {
  uint64_t degree = 0;
  for (const VertexId tip : star.tips) degree = std::max<uint64_t>(degree, graph_.Degree(tip));
  return degree * graph_.Degree(star.center);
}

uint64_t MaximumIndex::SearchAround(std::span<const Edge> edges, uint64_t max_work,
                                    const Execution& execution) {
  Meter meter(execution, max_work);
  // Planned as deletes, each star is searched without the earlier ones, whose bicliques are known.
  plan_.Build(graph_, {}, edges);
  offered_hubs_.clear();
  uint64_t missed = 0;
  for (uint32_t step = 0; step < plan_.steps().size(); ++step) {
    const uint64_t bound = BoundOf(plan_.steps()[step]);
    if (bound <= leaders_.floor()) continue;
    if (max_work == 0 || meter.stopped() || !SearchStar(step, meter)) {
      missed = std::max(missed, bound);
    }
  }
  work_ += meter.work();
  return missed;
}

bool MaximumIndex::SearchStar(uint32_t step, Meter& meter) {
  if (!star_.Build(plan_, step, leaders_.min())) return true;
  meter.Charge(star_.work());
  Matrix& matrix = star_.matrix();
  for (const Side side : kSides) {
    const VertexId anchor = star_.anchors()[side];
    if (anchor == kNoVertex) continue;
    if (leaders_.min()[side] == 1 && graph_.Degree(anchor) > leaders_.floor() &&
        offered_hubs_.insert(anchor).second) {
      meter.Charge(leaders_.Offer(side, {&anchor, 1}));
    }
    BySide<uint32_t> entry = {};
    entry[side] = static_cast<uint32_t>(matrix.vertices[side].size());
    matrix.vertices[side].push_back(anchor);
    for (uint32_t& other = entry[Opposite(side)]; other < matrix.vertices[Opposite(side)].size();
         ++other) {
      matrix.entries.push_back(entry);
    }
  }
  if (matrix.entries.size() <= leaders_.floor()) return true;
  search_.Prepare(matrix);
  if (leaders_.best() == 0) search_.Guess(leaders_);
  return search_.Run(leaders_, meter);
}

std::shared_ptr<DetachedSearch> MaximumIndex::Detach(Graph graph, Labels labels) {
  detached_ = paused_ != nullptr ? std::exchange(paused_, nullptr)
                                 : std::make_shared<DetachedSearch>(
                                       std::move(graph), std::move(labels), leaders_, allowance_);
  return detached_;
}

void MaximumIndex::Attach(const DetachedSearch& search, uint64_t max_work) {
  if (&search != detached_.get()) return;
  const std::shared_ptr<DetachedSearch> own = std::exchange(detached_, nullptr);
  std::vector<Edge> changed = std::exchange(changed_since_detached_, {});
  if (exact()) return;
  std::ranges::sort(changed);
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
  // An id may have passed to a vertex of the other side meanwhile.
  const auto gone = std::ranges::partition(changed, [this](Edge edge) {
    return graph_.side(edge.left) == Side::kLeft && graph_.HasEdge(edge.left, edge.right);
  });
  const std::span<const Edge> inserted(changed.begin(), gone.begin());
  const bool complete = search.unknown_up_to_ == 0;
  if (!complete || search.left_behind_) {
    if (!complete && search.outdated_)
      allowance_ = std::min(2 * allowance_, Budget::Unlimited().max_work);
    leaders_.Adopt(search.leaders_.list(), gone);
    if (search.unknown_up_to_ && inserted.empty() && !search.left_behind_)
      unknown_up_to_ =
          std::min(unknown_up_to_, std::max(*search.unknown_up_to_, search.leaders_.floor()));
    if (!search.outdated_ && !exact()) paused_ = own;
    return;
  }
  leaders_.ResetFloor();
  leaders_.RaiseFloor(search.leaders_.floor());
  leaders_.Adopt(search.leaders_.list(), gone);
  unknown_up_to_ = SearchAround(inserted, max_work, {});
  if (exact()) allowance_ = kFirstAllowance;
}

void MaximumIndex::Save(ArchiveWriter& out) const {
  leaders_.Save(out);
  for (const uint64_t value : {unknown_up_to_, whole_search_work_, edges_since_whole_search_})
    out.Put(value);
}

void MaximumIndex::Restore(ArchiveReader& in) {
  leaders_.Restore(in);
  for (uint64_t* value : {&unknown_up_to_, &whole_search_work_, &edges_since_whole_search_}) {
    *value = in.Get<uint64_t>();
  }
}

}  // namespace biclique

#include "core/bicliques/biclique_index.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/base/scratch.h"
#include "core/base/status_macros.h"
#include "core/bicliques/enumerate.h"
#include "core/bicliques/recompute.h"

namespace biclique {
namespace {

// The steps give up once they have found so much that recomputing is the better bet. That happens
// early for a batch that is a large share of the graph.
Stepwise::Limits StepLimits(uint64_t stored, bool large, uint64_t batch, const Budget& budget) {
  const uint64_t results =
      large ? (stored / 2) + (2 * batch) + 2'000 : (2 * stored) + (8 * batch) + 100'000;
  return {std::min(results, budget.max_changes), budget.max_members};
}

}  // namespace

BicliqueIndex::BicliqueIndex(const Graph& graph, const Keys& keys, MinSizes min, uint32_t copies)
    : graph_(graph), keys_(keys), min_(min), copies_(copies) {}

absl::Status BicliqueIndex::Build(const Budget& budget, const Execution& execution) {
  BICLIQUE_TRY(BuildSides(budget, execution));
  neighbor_sums_.Build(graph_, keys_);
  return absl::OkStatus();
}

absl::Status BicliqueIndex::BuildSides(const Budget& budget, const Execution& execution) {
  const Enumeration enumeration(MatrixAround(graph_, min_), keys_, min_);
  Kernel kernel(execution.threads);
  // One pass is enough for a graph whose sides take less memory than its edges, or whose budget
  // allows only so many.
  constexpr uint64_t kFewGroups = 1'000'000;
  const bool bounded = budget.max_groups <= kFewGroups;
  std::vector<Signature> few;
  Meter trying(execution, budget.max_work);
  absl::Status tried = enumeration.Run(kernel, trying, Output::kPassing, [&](auto run, uint64_t) {
    for (const Found& found : run) few.insert(few.end(), {found.sums.left(), found.sums.right()});
    BICLIQUE_TRY(CheckGroups(budget, few.size() / 2 / copies_));
    return bounded || few.size() <= graph_.edges() / 2 ? absl::OkStatus() : absl::AbortedError("");
  });
  if (tried.ok()) {
    enumeration_work_ = trying.work();
    sides_.Reserve(few.size() + (few.size() / 8));
    sides_.InsertAll(few);
    return absl::OkStatus();
  }
  if (!absl::IsAborted(tried) && !trying.out_of_work()) return tried;
  few = std::vector<Signature>();

  // Counting first refuses an explosive graph before it takes much memory, and sizes the table.
  Meter counting(execution, budget.max_work);
  uint64_t total = 0;
  BICLIQUE_TRY(enumeration.Run(kernel, counting, Output::kCount, [&](auto, uint64_t count) {
    return CheckGroups(budget, (total += count) / copies_);
  }));
  sides_.Reserve((2 * total) + (total / 4));
  enumeration_work_ = counting.work();
  Meter storing(execution);
  return enumeration.Run(kernel, storing, Output::kPassing, [&](auto run, uint64_t) {
    sides_.Prefetching(
        2 * run.size(), [&](size_t i) { return run[i / 2].sums.values[i % 2]; },
        [this](size_t, Signature side) { sides_.Insert(side); });
    return absl::OkStatus();
  });
}

void BicliqueIndex::Adopt(BicliqueIndex& other) {
  sides_ = std::move(other.sides_);
  neighbor_sums_ = std::move(other.neighbor_sums_);
  enumeration_work_ = other.enumeration_work_;
}

absl::Status BicliqueIndex::Apply(std::span<const Edge> inserted, std::span<const Edge> deleted,
                                  const Budget& budget, const Execution& execution,
                                  GroupChange& change, const GroupChange& others) {
  if (stepwise_ == nullptr || stepwise_->kernel().workers().requested() != execution.threads) {
    stepwise_ =
        std::make_unique<Stepwise>(execution.threads, graph_, keys_, min_, neighbor_sums_, sides_);
  }
  Forget(change);
  sides_.Shrink();
  neighbor_sums_.Reserve(graph_.size());
  const uint64_t before = size();
  absl::Status status = FindChange(inserted, deleted, budget, execution, change);
  status.Update(CheckChange(budget, (change.size() / copies_) + others.size(),
                            (change.members() / copies_) + others.members()));
  if (size() > before) status.Update(CheckGroups(budget, size()));
  if (status.ok()) {
    neighbor_sums_.Update(keys_, inserted, deleted);
  } else {
    Undo(change);
  }
  return status;
}

uint64_t BicliqueIndex::RecomputingWork(uint64_t batch) const {
  constexpr uint64_t kPerEdge = 150;
  constexpr uint64_t kPerBiclique = 300;
  return (kPerEdge * (graph_.edges() + batch)) +
         (2 * std::max(enumeration_work_, kPerBiclique * stored()));
}

uint64_t BicliqueIndex::StepsWork(uint64_t batch, uint64_t rival, const Execution& execution) {
  constexpr size_t kFewestToSample = 64;
  const uint64_t as_last_time = work_per_edge_.value_or(rival) * batch;
  if (plan_.steps().size() < kFewestToSample || as_last_time < rival / 4) return 0;
  Meter meter(execution, rival / 12);
  const uint64_t work = stepwise_->Estimate(plan_, meter);
  work_per_edge_ = work / batch;
  return work;
}

absl::Status BicliqueIndex::FindChange(std::span<const Edge> inserted,
                                       std::span<const Edge> deleted, const Budget& budget,
                                       const Execution& execution, GroupChange& change) {
  const uint64_t batch = inserted.size() + deleted.size();
  const bool large = batch * 16 > graph_.edges();
  const Stepwise::Limits limits = StepLimits(stored(), large, batch, budget);
  plan_.Build(graph_, inserted, deleted);
  const uint64_t recomputing = RecomputingWork(batch);
  const uint64_t stepping = StepsWork(batch, recomputing, execution);
  // Each gives up at `allowance`. The steps then return nothing, as they do if they find too much.
  bool overran = false;
  const auto take_steps = [&](uint64_t allowance) -> std::optional<absl::Status> {
    Meter meter(execution, allowance);
    stepwise_->Run(plan_, limits, meter, change);
    if (batch > 0) {
      work_per_edge_ = (meter.work() + (Stepwise::kWorkPerResult * change.size())) / batch;
    }
    overran = stepwise_->overran();
    if (!overran && !meter.out_of_work()) return meter.status();
    Undo(change);
    return std::nullopt;
  };
  const auto recompute = [&](uint64_t allowance) {
    Meter meter(execution, allowance);
    return RecomputeChange(inserted, deleted, budget, meter, change);
  };

  // The way that looks cheaper goes first. Since either guess may be far off, they take turns with
  // a rising allowance.
  const uint64_t most = budget.max_work;
  uint64_t allowance = (2 * recomputing) + 50'000'000;
  if (stepping > recomputing) {
    allowance = large ? most : std::min(8 * stepping, most);
    absl::Status status = recompute(allowance);
    if (LimitOf(status) != Limit::kWork) return status;
    if (allowance == most) return take_steps(most).value_or(status);
    allowance *= 8;
  }
  for (;; allowance *= 8) {
    allowance = std::min(allowance, most);
    if (std::optional<absl::Status> done = take_steps(allowance)) return *done;
    if (overran) allowance = most;
    absl::Status status = recompute(allowance);
    if (allowance == most || LimitOf(status) != Limit::kWork) return status;
  }
}

absl::Status BicliqueIndex::RecomputeChange(std::span<const Edge> inserted,
                                            std::span<const Edge> deleted, const Budget& budget,
                                            Meter& meter, GroupChange& change) {
  absl::Status status = Recompute({graph_, keys_, min_, copies_, inserted, deleted, &sides_},
                                  budget, stepwise_->kernel(), meter, recomputed_members_, change);
  if (!status.ok()) {
    Forget(change);
    return status;
  }
  enumeration_work_ = meter.work() / 2;
  sides_.Reserve(sides_.size() + (2 * change.added.size()) - (2 * change.removed()));
  UpdateSides(change.subsumed, Operation::kDelete);
  UpdateSides(change.broken, Operation::kDelete);
  UpdateSides(change.added, Operation::kInsert);
  return status;
}

void BicliqueIndex::Undo(GroupChange& change) {
  UpdateSides(change.added, Operation::kDelete);
  UpdateSides(change.subsumed, Operation::kInsert);
  UpdateSides(change.broken, Operation::kInsert);
  Forget(change);
}

void BicliqueIndex::Forget(GroupChange& change) {
  Recycle(change);
  stepwise_->Clear();
  recomputed_members_.Clear();
}

void BicliqueIndex::UpdateSides(std::span<const Group> groups, Operation operation) {
  constexpr size_t kRun = 256;
  std::array<Signature, 2 * kRun> sums;
  for (size_t first = 0; first < groups.size(); first += kRun) {
    size_t size = 0;
    for (const Group& group : groups.subspan(first, std::min(kRun, groups.size() - first))) {
      for (const Signature side : SumsOfSides(keys_, group).values) sums[size++] = side;
    }
    const auto run = std::span(sums).first(size);
    operation == Operation::kInsert ? sides_.InsertAll(run) : sides_.EraseAll(run);
  }
}

void BicliqueIndex::Restore(ArchiveReader& in) {
  sides_.Restore(in);
  if (in.ok()) neighbor_sums_.Build(graph_, keys_);
}

absl::StatusOr<Census> BicliqueIndex::Recount(const Graph& graph, const Keys& keys, MinSizes min,
                                              uint32_t copies, const Execution& execution) {
  Kernel kernel(execution.threads);
  Meter meter(execution);
  Census census;
  const Enumeration enumeration(MatrixAround(graph, min), keys, min);
  BICLIQUE_TRY(enumeration.Run(kernel, meter, Output::kPassing, [&](auto run, uint64_t count) {
    census.count += count;
    for (const Found& found : run) {
      for (const Side side : kSides) census.digest += SignatureSet::Digest(found.sums[side]);
    }
    return absl::OkStatus();
  }));
  census.count /= copies;
  return census;
}

}  // namespace biclique

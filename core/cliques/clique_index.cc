#include "core/cliques/clique_index.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/cliques/enumerate.h"
#include "core/graph/signature_set.h"

namespace biclique {

CliqueIndex::CliqueIndex(const Graph& graph, const Keys& keys, uint32_t min_size)
    : graph_(graph), keys_(keys), min_size_(std::max(min_size, 2U)) {}

absl::Status CliqueIndex::Build(const Budget& budget, const Execution& execution) {
  Meter meter(execution, budget.max_work);
  return EnumerateCliques({graph_, keys_, min_size_}, execution.threads, meter, Output::kPassing,
                          [&](std::span<const Found> run, uint64_t count) {
    for (const Found& found : run) census_.digest += SignatureSet::Digest(found.sums.left());
    return CheckGroups(budget, census_.count += count);
  });
}

absl::Status CliqueIndex::Find(std::span<const Edge> inserted, std::span<const Edge> deleted,
                               const Budget& budget, const Execution& execution, GroupChange& change) {
  if (workers_ == nullptr || workers_->requested() != execution.threads) {
    workers_ = std::make_unique<Workers>(execution.threads);
    states_.resize(workers_->size());
  }
  for (Worker& worker : states_) worker.out.Clear();
  Recycle(change);
  view_.Build(graph_, inserted, deleted);
  Meter meter(execution, budget.max_work);
  uint64_t members = 0;

  // Runs `search(worker, number)` for each of `edges`, and appends what it finds to `groups`.
  const auto for_each = [&](std::span<const Edge> edges, std::vector<Group>& groups, auto search) {
    const auto keep = [&](std::span<const Found> run, uint64_t) {
      for (const Found& found : run) members += (groups.emplace_back() = found.ToGroup()).left_size;
      return CheckChange(budget, change.size(), members);
    };
    const OneAtATime deliver(meter, keep);
    const Search task = {keys_, meter, {min_size_, 0}, Output::kKept, deliver, Side::kLeft};
    constexpr size_t kRun = 4;
    workers_->For((edges.size() + kRun - 1) / kRun, [&](size_t worker, size_t run) {
      Worker& state = states_[worker];
      state.search.Reserve(graph_.size());
      state.out.Begin(task, worker, 0);
      for (size_t i = run * kRun; i < std::min(edges.size(), (run + 1) * kRun) && state.out.Spend(0); ++i) {
        search(state, static_cast<uint32_t>(i));
      }
      state.out.End();
      return !meter.stopped();
    });
  };
  for (const When when : {When::kAfter, When::kBefore}) {
    const bool after = when == When::kAfter;
    if (!view_.Only(when).empty()) {
      for_each(view_.Only(when), after ? change.added : change.broken, [&](Worker& state, uint32_t number) {
        state.search.Containing(view_, when, number, state.out);
        state.out.Rewind({});
      });
    }
    const std::span<const Edge> others = view_.Only(Opposite(when));
    if (others.empty()) continue;
    for_each(others, after ? change.added : change.subsumed, [&](Worker& state, uint32_t number) {
      for (const Side side : kSides) {
        state.search.Extended(view_, when, others[number][side], others[number][Opposite(side)], state.out);
        state.out.Rewind({});
      }
    });
  }
  BICLIQUE_TRY(meter.status());
  if (change.added.size() <= change.removed()) return absl::OkStatus();
  return CheckGroups(budget, size() + change.added.size() - change.removed());
}

void CliqueIndex::Commit(const GroupChange& change) {
  census_.count += change.added.size() - change.removed();
  for (const Group& group : change.added) census_.digest += SignatureSet::Digest(group.signature);
  for (const auto* removed : {&change.subsumed, &change.broken}) {
    for (const Group& group : *removed) census_.digest -= SignatureSet::Digest(group.signature);
  }
}

}  // namespace biclique

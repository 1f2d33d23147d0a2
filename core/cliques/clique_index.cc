#include "core/cliques/clique_index.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/cliques/enumerate.h"
#include "core/search/signature_set.h"

namespace biclique {

CliqueIndex::CliqueIndex(const Graph& graph, const Keys& keys, uint32_t min_size)
    : graph_(graph), keys_(keys), min_size_(std::max(min_size, 2U)) {}

absl::Status CliqueIndex::Build(const Budget& budget, const Execution& execution) {
  Meter meter(execution, budget.max_work);
  return EnumerateCliques({graph_, keys_, min_size_}, execution.threads, meter, Output::kPassing,
                          [&](std::span<const Found> run, uint64_t count) {
                            BICLIQUE_TRY(CheckGroups(budget, size() + count));
                            cliques_.Prefetching(
                                run.size(), [&](size_t i) { return run[i].sums.left(); },
                                [this](size_t, Signature clique) { cliques_.Insert(clique); });
                            return absl::OkStatus();
                          });
}

absl::Status CliqueIndex::Apply(std::span<const Edge> inserted, std::span<const Edge> deleted,
                                const Budget& budget, const Execution& execution,
                                GroupChange& change) {
  if (workers_ == nullptr || workers_->requested() != execution.threads) {
    workers_ = std::make_unique<Workers>(execution.threads);
    states_.resize(workers_->size());
  }
  for (Worker& worker : states_) worker.out.Clear();
  Recycle(change);
  cliques_.Shrink();
  members_ = 0;
  view_.Build(graph_, inserted, deleted);
  Meter meter(execution, budget.max_work);
  Find(Part::kContaining, When::kAfter, budget, meter, change);
  const size_t with_inserted_edge = change.added.size();
  Find(Part::kContaining, When::kBefore, budget, meter, change);
  Find(Part::kExtended, When::kAfter, budget, meter, change);
  BICLIQUE_TRY(meter.status());
  const uint64_t before = size();
  if (!lookup_.Run(view_, keys_, std::span(change.added).first(with_inserted_edge), cliques_,
                   change.subsumed)) {
    Find(Part::kExtended, When::kBefore, budget, meter, change);
    BICLIQUE_TRY(meter.status());
    Update(change.subsumed, Operation::kDelete);
  }
  Update(change.broken, Operation::kDelete);
  Update(change.added, Operation::kInsert);
  absl::Status status = CheckChange(budget, change.size(), change.members());
  if (size() > before) status.Update(CheckGroups(budget, size()));
  if (!status.ok()) Undo(change);
  return status;
}

void CliqueIndex::Find(Part part, When when, const Budget& budget, Meter& meter,
                       GroupChange& change) {
  const bool containing = part == Part::kContaining;
  const std::span<const Edge> edges = view_.Only(containing ? when : Opposite(when));
  if (edges.empty()) return;
  std::vector<Group>& removed = containing ? change.broken : change.subsumed;
  std::vector<Group>& groups = when == When::kAfter ? change.added : removed;
  const auto keep = [&](std::span<const Found> run, uint64_t) {
    for (const Found& found : run) {
      // With the edge's ends first and last, the clique without either needs no copy.
      std::swap(found.members.left()[1], found.members.left()[found.sizes.left() - 1]);
      members_ += (groups.emplace_back() = found.ToGroup()).left_size;
    }
    return CheckChange(budget, change.size(), members_);
  };
  const OneAtATime deliver(meter, keep);
  const Search task = {keys_, meter, {min_size_, 0}, Output::kKept, deliver, Side::kLeft};
  constexpr size_t kRun = 4;
  workers_->For((edges.size() + kRun - 1) / kRun, [&](size_t worker, size_t run) {
    auto& [search, out] = states_[worker];
    search.Reserve(graph_.size());
    out.Begin(task, worker, 0);
    for (size_t i = run * kRun; i < std::min(edges.size(), (run + 1) * kRun) && out.Spend(0); ++i) {
      if (containing) {
        search.Containing(view_, when, static_cast<uint32_t>(i), out);
      } else {
        search.Extended(view_, when, edges[i].left, edges[i].right, out);
        out.Rewind({});
        search.Extended(view_, when, edges[i].right, edges[i].left, out);
      }
      out.Rewind({});
    }
    out.End();
    return !meter.stopped();
  });
}

void CliqueIndex::Undo(const GroupChange& change) {
  Update(change.added, Operation::kDelete);
  Update(change.subsumed, Operation::kInsert);
  Update(change.broken, Operation::kInsert);
}

void CliqueIndex::Update(std::span<const Group> groups, Operation operation) {
  cliques_.Prefetching(
      groups.size(), [&](size_t i) { return groups[i].signature; },
      [&](size_t, Signature clique) {
        operation == Operation::kInsert ? cliques_.Insert(clique) : cliques_.Erase(clique);
      });
}

}  // namespace biclique

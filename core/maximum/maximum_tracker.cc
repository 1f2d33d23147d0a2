#include "core/maximum/maximum_tracker.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/search/matrix.h"

namespace biclique {
namespace {

// About what a batch and an edge cost the daemon anyway.
constexpr uint64_t kCreditPerBatch = 100'000;
constexpr uint64_t kCreditPerEdge = 4'000;
// If the listing is in the background, the writer instead spends a small share of the time, of
// which it can save up enough for a few edges.
constexpr std::chrono::nanoseconds kTimePerCredit{50};
constexpr uint64_t kMostCreditInBackground = 2'000'000;

class Searching final : public BackgroundTask {
 public:
  explicit Searching(std::shared_ptr<DetachedSearch> detached) : search(std::move(detached)) {}

  const std::shared_ptr<DetachedSearch> search;

 private:
  void Work(const Execution& execution) override { search->Run(execution); }
};

}  // namespace

MaximumTracker::MaximumTracker(const GraphOptions& options, NamedGraph& named)
    : named_(named),
      rationed_(options.suspends() || options.kept() > 0),
      in_background_(options.in_background()),
      min_{options.min_left, options.min_right},
      index_(named.graph(), named.labels().keys(), min_) {
  if (in_background_) index_.SearchOnlyLocally();
}

absl::Status MaximumTracker::Build(const Budget& budget, const Execution& execution) {
  // A load or an alter passes over all edges anyway.
  constexpr uint64_t kWorkPerEdge = 50;
  const uint64_t little = kMostCreditInBackground + (kWorkPerEdge * named_.graph().edges());
  index_.Build(in_background_ ? std::min(little, budget.max_search_work) : budget.max_search_work,
               execution);
  paid_work_ = index_.work();
  return absl::OkStatus();
}

uint64_t MaximumTracker::Allowance(const Budget& budget, uint64_t earned) {
  if (!rationed_) return budget.max_search_work;
  paid_work_ = std::min(paid_work_ + earned, index_.work());
  uint64_t most = (budget.max_search_work / 4) + 1;
  if (in_background_) most = std::min(most, kMostCreditInBackground);
  return most - std::min(most, index_.work() - paid_work_);
}

void MaximumTracker::Update(const Change& change, const Budget& budget,
                            const Execution& execution) {
  const uint64_t edges = change.inserted.size() + change.deleted.size();
  uint64_t earned = kCreditPerBatch + (kCreditPerEdge * edges);
  if (in_background_) {
    const SteadyClock::time_point before = std::exchange(earned_at_, Now());
    earned = (earned_at_ - before) / kTimePerCredit;
  }
  index_.Update(change.inserted, change.deleted, Allowance(budget, earned), execution);
  if (in_background_ && !index_.exact()) lull_.NoteBatch(Now(), edges);
  if (index_.exact()) AbandonTask();
}

std::optional<SteadyClock::time_point> MaximumTracker::NextTask() const {
  return index_.exact() ? std::nullopt : std::optional(lull_.due());
}

std::shared_ptr<BackgroundTask> MaximumTracker::MakeTask(const Budget&) {
  lull_.Began();
  return std::make_shared<Searching>(
      index_.Detach(named_.graph().Snapshot(), named_.labels().Snapshot()));
}

void MaximumTracker::TakeResult(BackgroundTask& task, const Budget& budget, const Execution&) {
  lull_.Ended(Now(), task.cost());
  index_.Attach(*static_cast<Searching&>(task).search, Allowance(budget, 0));
}

const std::shared_ptr<const Largest>& MaximumTracker::Named() {
  const Leader* best = index_.best();
  const Signature signature = best != nullptr ? best->signature : Signature{};
  uint64_t bound = index_.upper_bound();
  if (in_background_ && !index_.exact()) {
    // The bound moves with every batch, and each new one would mean a new copy of the names.
    const uint64_t step = std::bit_floor((bound / 8) + 1);
    bound = (bound + step - 1) / step * step;
  }
  if (largest_ == nullptr || signature_ != signature || largest_->upper_bound != bound) {
    Largest largest = {{}, index_.exact(), bound};
    if (best != nullptr) largest.bicliques.push_back(best->Named(named_.labels()));
    largest_ = std::make_shared<Largest>(std::move(largest));
    signature_ = signature;
  }
  return largest_;
}

void MaximumTracker::AddTo(EngineStats& stats) const {
  stats.maximum_edges = index_.best_edges();
  stats.maximum_exact = index_.exact();
}

void MaximumTracker::AddChecks(std::vector<PendingCheck>& checks) {
  checks.emplace_back(
      [largest = Named(), min = min_, may_lag = in_background_](
          const Moment& moment, const Execution& execution) -> absl::StatusOr<IndexCheck> {
        const std::shared_ptr<const GraphImage> image = moment.Image();
        VertexSets best;
        for (const NamedBiclique& kept : largest->bicliques) {
          for (const Side side : kSides) {
            for (const std::string& name : side == Side::kLeft ? kept.left : kept.right) {
              const std::optional<VertexId> vertex = image->Find(side, name);
              if (!vertex) return IndexCheck{Index::kMaximum, false, "a kept vertex has no edge"};
              best[side].push_back(*vertex);
            }
            std::ranges::sort(best[side]);
          }
        }
        return CheckMaximum(best, largest->upper_bound, min, image->graph, image->labels.keys(),
                            execution, may_lag);
      });
}

absl::StatusOr<IndexCheck> CheckMaximum(const VertexSets& best, uint64_t upper_bound, MinSizes min,
                                        const Graph& graph, const Keys& keys,
                                        const Execution& execution, bool may_lag) {
  const uint64_t edges = best.left().size() * best.right().size();
  const bool exact = edges == upper_bound;
  for (const Side side : kSides) {
    if (edges == 0) break;
    const std::vector<VertexId> closed = CommonNeighbors(graph, best[Opposite(side)]);
    if (best[side].size() < min[side] ||
        !(may_lag && !exact ? std::ranges::includes(closed, best[side]) : closed == best[side])) {
      return IndexCheck{Index::kMaximum, false,
                        "the kept one is no maximal biclique of the minimum sizes"};
    }
  }
  // An inexact maximum is one whose search takes too long, so only a short one is tried.
  Leaders found(graph, keys, {min, 1});
  Meter meter(execution, exact ? Budget::Unlimited().max_work : Budget().max_search_work);
  SearchGraph(graph, {}, found, meter);
  if (!meter.out_of_work()) BICLIQUE_TRY(meter.status());
  if (exact) {
    return IndexCheck{Index::kMaximum, found.best() == edges,
                      absl::StrCat(edges, " edges kept, ", found.best(), " recomputed")};
  }
  return IndexCheck{Index::kMaximum, found.best() <= upper_bound,
                    absl::StrCat("inexact: ", edges, " to ", upper_bound, " edges kept, ",
                                 meter.stopped() ? "at least " : "", found.best(), " recomputed")};
}

}  // namespace biclique

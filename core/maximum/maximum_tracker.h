// Shares the work on the maximum biclique between the writer and a background task.
#pragma once

#include <memory>

#include "core/base/pace.h"
#include "core/graph/named_graph.h"
#include "core/index/tracker.h"
#include "core/maximum/maximum_index.h"

namespace biclique {

// A background task goes on with the search while the maximum is inexact. In a graph that suspends
// or has a `keep`, the writer spends only a credit that each batch adds to, so a hard stream cannot
// slow it. If the listing is in the background, the credit is tiny, and the task waits for a lull.
class MaximumTracker final : public Tracker {
 public:
  static bool IsWanted(const GraphOptions& options) { return options.track.maximum; }
  MaximumTracker(const GraphOptions& options, NamedGraph& named);

  absl::Status Build(const Budget& budget, const Execution& execution) override;
  void Restore(ArchiveReader& in, uint64_t /*format*/) override { index_.Restore(in); }
  void Save(ArchiveWriter& out) const override { index_.Save(out); }
  void Update(const Change& change, const Budget& budget, const Execution& execution) override;
  void Publish(Published& published) override { published.Add(Named()); }
  void AddTo(EngineStats& stats) const override;
  void AddChecks(std::vector<PendingCheck>& checks) override;

  // See Engine::Maximum.
  const std::shared_ptr<const Largest>& Named();

 private:
  // The steps that the writer may spend now, having earned `earned` more.
  uint64_t Allowance(const Budget& budget, uint64_t earned);

  std::optional<SteadyClock::time_point> NextTask() const override;
  std::shared_ptr<BackgroundTask> MakeTask(const Budget& budget) override;
  void TakeResult(BackgroundTask& task, const Budget& budget, const Execution& execution) override;

  NamedGraph& named_;
  const bool rationed_;
  const bool in_background_;
  const MinSizes min_;
  MaximumIndex index_;
  uint64_t paid_work_ = 0;  // How much of the index's work has been made up for.
  Lull lull_;
  SteadyClock::time_point earned_at_;

  // What Named last returned.
  std::shared_ptr<const Largest> largest_;
  Signature signature_ = {};
};

// Checks that `best`, which may be empty, is a maximal biclique, and that none exceeds the bound.
// With `may_lag`, an inexact one need not be maximal.
absl::StatusOr<IndexCheck> CheckMaximum(const VertexSets& best, uint64_t upper_bound, MinSizes min,
                                        const Graph& graph, const Keys& keys,
                                        const Execution& execution, bool may_lag = false);

}  // namespace biclique

// The change of a batch, star by star.
//
// The searches are independent and run in parallel. The look-ups of their results (side_updater.h)
// follow in order, on whichever thread is free. So they already overlap the searches. Probing the
// set from every thread, with a table that settles the batch's own sides, is slower on two cores:
// it touches each bucket twice, and the writes can overlap nothing. Prefetching the buckets from
// inside the search gains a little on one thread, and loses more on two.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "core/base/arena.h"
#include "core/bicliques/kernel.h"
#include "core/bicliques/side_updater.h"
#include "core/bicliques/star_search.h"
#include "core/search/plan.h"
#include "core/search/signature_set.h"

namespace biclique {

class Stepwise {
 public:
  // What a result costs after its search, in steps of work.
  static constexpr uint64_t kWorkPerResult = 600;

  // Bounds on what the searches find, transient bicliques included.
  struct Limits {
    uint64_t results;
    uint64_t members;
  };

  Stepwise(int threads, const Graph& graph, const Keys& keys, MinSizes min,
           const NeighborSums& neighbor_sums, SignatureSet& sides);

  Kernel& kernel() { return kernel_; }

  // Fills `change`, which is empty, and updates the sides to match. If the meter stops, both
  // cover only a part of the batch. Members live until Clear.
  void Run(const Plan& plan, Limits limits, Meter& meter, GroupChange& change);
  // What a run would cost, in steps of work with the look-ups. It searches the stars of a few of
  // the edges, until the meter stops.
  uint64_t Estimate(const Plan& plan, Meter& meter);
  // Whether the last run stopped the meter because it passed its limits.
  bool overran() const { return overran_; }
  void Clear();

 private:
  static constexpr size_t kPrefetchedSteps = 128;

  struct Worker {
    StarSearch search;
    Arena<Found> found;
    Arena<Cut> cuts;
    VertexMarks tips;
  };
  using Runs = absl::InlinedVector<ResultRun, 2>;
  struct StepResults {
    Runs runs;  // Those not looked up yet.
    bool complete = false;
  };

  void PrefetchSteps(std::span<const Step> steps) const;
  void SearchStep(uint32_t step, size_t worker, Limits limits, Meter& meter);
  void Deliver(uint32_t step, size_t worker, std::span<Found> found, Limits limits, Meter& meter);
  // Moves the tips to the front of their side.
  std::span<Cut> CutTips(const Step& star, std::span<Found> run, size_t worker);
  void Complete(size_t step);
  // Looks up all results whose turn has come. No other thread may be draining.
  void Drain(std::unique_lock<std::mutex>& lock);

  const Keys& keys_;
  const MinSizes min_;
  const NeighborSums& neighbor_sums_;
  SideUpdater updater_;  // Belongs to the thread that is draining.
  Kernel kernel_;
  std::vector<Worker> workers_;
  double results_per_step_ = 1000;  // In the last batch.
  const Plan* plan_ = nullptr;

  std::mutex mutex_;  // Guards the rest.
  std::vector<StepResults> results_;
  Limits spent_ = {};
  uint64_t drained_results_ = 0;
  size_t next_step_ = 0;
  bool overran_ = false;
  bool draining_ = false;
};

}  // namespace biclique

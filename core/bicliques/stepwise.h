// The change of a batch, star by star.
//
// One search per star yields the maximal bicliques (X, Y) with its centre u in X and some of its
// tips S in Y. An insert adds them and a delete removes them. The other half of the change is among
// the two pieces (X - u, Y) and (X, Y - S) of each, and the set of all closed sides tells which:
//
//   insert: (X - u, Y) was maximal iff Y was a side, and (X, Y - S) iff X was;
//   delete: a piece becomes maximal iff its shrunken side, X - u or Y - S, is not a side yet.
//
// This replaces the paper's SubBC, whose pieces are exponential in the batch size. The searches are
// independent and run in parallel; the look-ups follow them in order.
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
#include "core/bicliques/star_search.h"
#include "core/graph/plan.h"
#include "core/graph/signature_set.h"

namespace biclique {

class Stepwise {
 public:
  // Bounds on what the searches find, transient bicliques included.
  struct Limits {
    uint64_t results;
    uint64_t members;
  };

  Stepwise(int threads, const Keys& keys, MinSizes min, const NeighborSums& neighbor_sums,
           SignatureSet& sides);

  Kernel& kernel() { return kernel_; }

  // Fills `change`, which is empty, and updates the sides to match. If the meter stops, both
  // cover only the first steps. Members live until Clear.
  void Run(const Plan& plan, Limits limits, Meter& meter, GroupChange& change);
  // Whether the last run stopped the meter because it passed its limits.
  bool overran() const { return overran_; }
  void Clear();

 private:
  struct Worker {
    StarSearch search;
    Arena<Found> found;
    VertexMarks tips;
  };
  // What a star takes from one of its results.
  struct Cut {
    uint32_t size;
    Signature sum;
  };
  // A result cut on one side. If `added` is a side already, `erased` ceases to be one. An insert
  // adds the side that is not cut, and a delete the one that is.
  struct Candidate {
    Signature added;
    Signature erased;
    Group piece;
  };
  struct StepResults {
    absl::InlinedVector<std::span<const Found>, 2> runs;
    // With several tips: a cut for each result of each run.
    std::vector<std::vector<Cut>> cuts;
    bool complete = false;
  };

  void PrefetchSteps(std::span<const Step> steps) const;
  void SearchStep(uint32_t step, size_t worker, Limits limits, Meter& meter);
  // Moves the tips to the front of their side.
  std::vector<Cut> CutTips(const Step& star, std::span<Found> run, size_t worker);
  // Notes that `step` is searched, and looks up the results of the searched steps that are next in
  // order, unless another thread is at it.
  void Complete(size_t step);
  void Drain(std::unique_lock<std::mutex>& lock);
  void ApplyStep(const Step& star, const StepResults& results);
  template <typename Get>
  void ApplyRun(const Step& star, size_t size, Get get);
  // Within one step the erasures can wait until the end, and only those needed are prefetched.
  void ApplyQueued(bool one_step = false);

  static constexpr size_t kFewResults = 32;
  static constexpr size_t kPrefetchedSteps = 128;

  const Keys& keys_;
  const MinSizes min_;
  const NeighborSums& neighbor_sums_;
  SignatureSet& sides_;
  Kernel kernel_;
  std::vector<Worker> workers_;

  // Scratch for the thread that drains.
  std::vector<Candidate> candidates_;
  size_t queued_ = 0;
  bool queued_inserting_ = false;
  std::vector<Signature> erased_;
  std::vector<Group> kept_;

  double results_per_step_ = 1000;  // In the last batch.
  const Plan* plan_ = nullptr;
  GroupChange* change_ = nullptr;
  std::mutex mutex_;  // Guards the rest.
  std::vector<StepResults> results_;
  Limits spent_ = {};
  uint64_t drained_results_ = 0;
  size_t next_step_ = 0;
  bool overran_ = false;
  bool draining_ = false;
};

}  // namespace biclique

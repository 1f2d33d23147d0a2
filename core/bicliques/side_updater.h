// Turns the results of star searches into a change, by look-ups in the set of closed sides.
//
// A search yields the maximal bicliques (X, Y) with a star's centre u in X and some of its tips S
// in Y. An insert adds them and a delete removes them. The other half of the change is among the
// two pieces (X - u, Y) and (X, Y - S) of each, and the set tells which:
//
//   insert: (X - u, Y) was maximal iff Y was a side, and (X, Y - S) iff X was;
//   delete: a piece becomes maximal iff its shrunken side, X - u or Y - S, is not a side yet.
//
// This replaces the paper's SubBC, whose pieces are exponential in the batch size.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/search/collector.h"
#include "core/search/plan.h"
#include "core/search/signature_set.h"

namespace biclique {

// What a star takes from one side of a result: its first members.
struct Cut {
  uint32_t size;
  Signature sum;
};

// Some results of one star.
struct ResultRun {
  std::span<const Found> found;
  std::span<const Cut> cuts;  // Of the tips, for each result. Empty if there is only one tip.
};

// Takes the stars in order, from one thread at a time. After each Flush the sides and the change
// agree, also in the middle of a star.
class SideUpdater {
 public:
  // Fewer results than this wait for company, so that their look-ups overlap.
  static constexpr size_t kFewResults = 32;

  SideUpdater(const Graph& graph, const Keys& keys, MinSizes min, SignatureSet& sides)
      : graph_(graph), keys_(keys), min_(min), sides_(sides) {}

  // Whether the star's runs can be applied one by one, or only all together.
  static bool TakesParts(const Step& star) {
    return star.operation == Operation::kInsert || star.tips.size() == 1;
  }

  void Begin(GroupChange& change) { change_ = &change; }
  void Apply(const Step& star, std::span<const ResultRun> runs);
  void Flush() { LookUp(false); }

 private:
  // A result cut on one side. If `added` is a side already, `erased` ceases to be one. An insert
  // adds the side that is not cut, and a delete the one that is.
  struct Candidate {
    Signature added;
    Signature erased;
    Group piece;
  };

  // `get(i)` gives a result and the cut of its tips.
  template <typename Get>
  void Queue(const Step& star, size_t size, Get get);
  // Within one star the erasures can wait until the end, and only those needed are prefetched.
  void LookUp(bool one_star);

  const Graph& graph_;
  const Keys& keys_;
  const MinSizes min_;
  SignatureSet& sides_;
  GroupChange* change_ = nullptr;
  std::vector<Candidate> candidates_;
  size_t queued_ = 0;
  bool inserting_ = false;
  std::vector<Signature> erased_;
  std::vector<Group> kept_;
};

}  // namespace biclique

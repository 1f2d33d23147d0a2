// How far a graph with GraphOptions::keep raises and lowers its minimum size.
//
// A rise leaves half of the groups that may be kept, and a fall is tried once a quarter are left.
// So the groups have to double or to halve between two changes of size.
#pragma once

#include <cstdint>
#include <optional>

#include "core/groups/internal/size_search.h"
#include "core/index/background_task.h"
#include "core/options.h"

namespace biclique {

class KeepPolicy {
 public:
  explicit KeepPolicy(const GraphOptions& options);

  // The part of `budget` that a graph of so many edges has to fit. Unless the budget sets no bound
  // on work, the writer gets only work, and changes, in proportion to the groups that it keeps.
  Budget ForWriter(const Budget& budget, uint64_t edges) const;
  Budget ForBackground(Budget budget) const;

  // These take such a part. The first is for a graph that has no groups yet, from `size` up.
  SizeQuery Start(uint32_t size, const Budget& allowed) const;
  // For a batch that did not fit at `size`, where there were so many groups before it.
  SizeQuery Rise(uint32_t size, uint64_t groups, const Budget& allowed) const;
  SizeQuery Fall(uint32_t size, uint64_t groups, SteadyClock::time_point now,
                 const Budget& allowed);

  // Reports what a rise has found, and what any search has.
  void Rose(uint32_t from, uint32_t to, const SizeQuery& query);
  void Found(const FittingSize& fits) { proven_work_ = fits.work; }
  void Changed(SteadyClock::time_point now);
  // Reports that a fall has failed. True if it aimed low, so that another is worth trying when the
  // graph is quiet.
  bool FallFailed() { return waits_for_quiet_ = room_ < keep_; }

  // From when a fall is worth trying. Unset if it is not.
  std::optional<SteadyClock::time_point> FallDue(uint32_t size, uint64_t groups) const;

 private:
  bool HasRoom(uint64_t groups) const {
    return !waits_for_quiet_ && room_ > 0 && 4 * groups <= room_;
  }

  const uint64_t keep_;
  const uint32_t least_;
  // The groups to aim at while batches keep coming. It is below `keep_` after changes that were
  // too large to list although the groups fitted.
  uint64_t room_;
  SteadyClock::duration quiet_;  // The time without a batch after which that aim is given up.
  bool fell_when_quiet_ = false;
  bool waits_for_quiet_ = false;
  uint64_t proven_work_ = 0;  // What it took to count the groups at the present size.
  uint64_t batches_to_calm_ = 0;
  SteadyClock::time_point changed_at_ = {};
};

}  // namespace biclique

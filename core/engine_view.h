// One state of an engine, for other threads.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/frozen_graph.h"
#include "core/graph/journal.h"
#include "core/index/tracker.h"
#include "core/stats.h"

namespace biclique {

// What an engine had of its groups at one revision. See Engine::Follow.
struct FollowedGroups {
  // Sets what `stats`, which are of the revision `present`, say about the groups.
  void AddTo(EngineStats& stats, uint64_t present) const;

  uint64_t revision = 0;
  EngineStats sizes = {};
  std::vector<PendingCheck> checks = {};
};

// Every answer is exact for that state, and its work falls on the caller's thread alone. It may
// outlive its Engine. Thread-safe.
class EngineView {
 public:
  const GraphOptions& options() const { return options_; }
  uint64_t revision() const { return revision_; }
  // All but the degeneracy.
  const EngineStats& sizes() const { return sizes_; }
  // Null if it is not tracked.
  const std::shared_ptr<const Largest>& maximum() const { return published_.Find<const Largest>(); }
  // The same. They may describe an earlier revision.
  const std::shared_ptr<const RingList>& rings() const { return published_.Find<const RingList>(); }

  // The first call on a state copies the pages that have changed since the last frozen one.
  FrozenGraph Freeze() const {
    return FrozenGraph(options_, moment_.ImageWithTimes()).ListedAt(sizes_.effective);
  }

  // That of the cores' index, which goes on changing.
  uint64_t core_bytes() const;
  // May take one pass over the edges.
  EngineStats Stats() const;
  // The same, or unset if that would take any work.
  std::optional<EngineStats> KnownStats() const;
  // As those of Engine. The ids are those of Freeze(). Core takes at most one pass over the edges,
  // and CoreNumbers may have to build the index.
  absl::StatusOr<VertexSets> Core(CoreBounds bounds) const;
  absl::StatusOr<std::vector<CoreBounds>> CoreNumbers(Side side, std::string_view name,
                                                      const Execution& execution) const;

  // Recomputes the indexes and compares. Groups that are suspended or behind have no check, and nor
  // have rings that are behind.
  absl::StatusOr<std::vector<IndexCheck>> Verify(const Execution& execution) const;

  // Gives a state whose groups follow in the background those of its revision, or an earlier one.
  void TakeGroups(std::shared_ptr<const FollowedGroups> groups);

 private:
  friend class Engine;

  EngineView(const GraphOptions& options, Moment moment)
      : options_(options), moment_(std::move(moment)) {}

  GraphOptions options_;
  Moment moment_;
  EngineStats sizes_;
  Published published_;
  std::vector<PendingCheck> checks_;
  uint64_t revision_ = 0;
  std::shared_ptr<const FollowedGroups> groups_;
};

}  // namespace biclique

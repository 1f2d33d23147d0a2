// What a net watch is told: the change from the subscriber's place straight to the present.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "core/options.h"
#include "server/base/caller.h"
#include "server/base/scheduler.h"
#include "server/encoding/paired_groups.h"

namespace biclique::server {

// Says which groups a subscriber has. The sizes can fall within one revision.
struct ListingPlace {
  uint64_t revision = 0;
  EffectiveSizes sizes = {};
  bool suspended = false;

  friend bool operator==(const ListingPlace&, const ListingPlace&) = default;
};

// What an index says of a whole state, such as its maximum. A stored step has it as its last part.
struct Summary {
  std::shared_ptr<const void> identity;  // Null if the state has none. It changes with the summary.
  std::function<SharedBytes(uint64_t revision, bool standalone)> encode;
};

// The latest state of a graph's listing.
struct NetTarget {
  ListingPlace place;
  std::string suspension_reason;
  Summary summary;
  // Makes the step that leads here, with the groups of all families or else a reset. Given
  // vertices, it may leave out the groups that have none of them. It blocks until that is done, or
  // the caller is cancelled.
  std::function<absl::StatusOr<ListingStep>(const ListingPlace& from,
                                            const std::optional<VertexNames>&, const Caller&)>
      make;
};

// One step, which all subscribers at `from` share. Its making ends when none holds it any more.
struct NetStep {
  ~NetStep() { caller->Cancel(); }

  ListingPlace from;
  ListingPlace to;
  Summary summary;
  bool whole = true;  // Otherwise it has only what its first subscribers want.
  std::shared_ptr<Caller> caller = std::make_shared<Caller>();
  absl::StatusOr<ListingStep> made;
  // By the sides that its first subscribers pair by, so that the feed need not.
  BySide<std::shared_ptr<const PairedGroups>> paired;
  std::atomic<bool> done = false;  // Nobody reads `made` and `paired` before.
};

// The part of a Subscriber that only a net watch has.
struct NetWatch {
  SteadyClock::duration every;
  ListingPlace place;
  std::function<NetTarget()> target;              // The same for all watches of a graph.
  std::shared_ptr<const void> told_summary = {};  // The identity of the last one.
  uint64_t commits = 0;
  std::optional<Instant> last_turn = {};
  bool has_turn = false;  // It waits only for a free thread.
  uint64_t suspension_told_at = 0;
  std::shared_ptr<NetStep> step = {};  // The one that is being made or delivered.

  // The step, once it can be delivered.
  const NetStep* ready() const { return step != nullptr && step->done ? step.get() : nullptr; }
};

}  // namespace biclique::server

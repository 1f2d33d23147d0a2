// Enumerates the groups of one state of a graph from scratch.
#pragma once

#include <memory>
#include <optional>

#include "core/groups/detached_groups.h"
#include "core/groups/size_search.h"

namespace biclique {

// A GroupKeeper decides on it, and any thread may run it.
struct Relisting {
  // `graph` and `labels` are snapshots. Sets `groups` unless it fails.
  absl::Status Run(const Graph& graph, const Labels& labels, const Execution& execution);

  GraphOptions options;
  Budget budget;
  std::optional<SizeQuery> query = {};  // Under `keep`, it finds the size.
  bool halves = false;  // Even if the groups fit at the query's least size, only half may stay.

  std::unique_ptr<DetachedGroups> groups = {};
  uint64_t counting_work = 0;  // What it took to count the groups at the size that was found.
};

}  // namespace biclique

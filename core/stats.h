// What an engine reports about itself.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/options.h"
#include "core/types.h"

namespace biclique {

struct EngineStats {
  uint64_t edges = 0;
  uint64_t left_vertices = 0;
  uint64_t right_vertices = 0;
  std::optional<uint64_t> bicliques;  // Unset if not tracked, or suspended.
  std::optional<uint64_t> cliques;    // The same.
  // δ, the highest k whose (k,k)-core is not empty. Unset if the cores are not tracked.
  std::optional<uint32_t> degeneracy;
  // The edges of the best known biclique. Unset if the maximum is not tracked.
  std::optional<uint64_t> maximum_edges;
  bool maximum_exact = true;
  uint64_t adjacency_bytes = 0;
  uint64_t name_bytes = 0;
  uint64_t signature_bytes = 0;
  uint64_t core_bytes = 0;
  uint64_t time_bytes = 0;
  // The highest time that a graph with times has seen.
  Time clock = kNoTime;
  // The groups do not fit the budget and are not kept, and why.
  bool suspended = false;
  std::string suspension_reason = {};
  std::optional<uint64_t> rings = {};  // The open ones. Unset if they are not tracked.
  // Those of the options, unless `keep` has raised one.
  EffectiveSizes effective = {};
  // The revisions that groups in the background have not taken in. All else about them is as of
  // their own revision, and the bytes include their copy of the graph.
  uint64_t listing_lag = 0;
};

struct IndexCheck {
  Index index;
  bool equal;
  std::string detail;
};

// Recomputes the indexes of one state and compares. It no longer refers to its Engine.
using Audit = std::function<absl::StatusOr<std::vector<IndexCheck>>(const Execution&)>;

}  // namespace biclique

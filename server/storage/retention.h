// How much history a graph keeps.
#pragma once

#include <algorithm>
#include <cstdint>

#include "absl/time/clock.h"
#include "core/types.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

inline constexpr Time kNever = INT64_MAX;

inline Time WallTime() { return absl::ToUnixMicros(absl::Now()); }

// Counts bytes that are new in the history. Those `of_edges` last as long as the edges' history.
inline void CountBytes(uint64_t bytes, bool of_edges, storage::GraphRecord& graph) {
  graph.set_history_bytes(graph.history_bytes() + bytes);
  if (of_edges) graph.mutable_past()->set_bytes(graph.past().bytes() + bytes);
}

// While the history is too large, its oldest steps go. The edges' history goes only once it has
// more than its share, which leaves a graph of any age some steps for its subscribers.
struct Retention {
  bool IsOver(const storage::GraphRecord& graph) const { return graph.history_bytes() > bytes; }
  bool DropsSteps(const storage::GraphRecord& graph) const {
    return IsOver(graph) && graph.oldest_cursor() < graph.last_steps_from();
  }
  bool DropsEdges(const storage::GraphRecord& graph) const {
    return IsOver(graph) && graph.past().bytes() > edge_bytes &&
           graph.past().oldest_revision() < graph.oldest_cursor();
  }
  // When there is next something to drop. Waiting a little lets one commit drop many revisions.
  Time DueOf(const storage::GraphRecord& graph) const {
    if (DropsSteps(graph) || DropsEdges(graph)) return 0;
    if (age == 0 || graph.kept_since() == kNever) return kNever;
    return graph.kept_since() + age + std::min(age / 16, 60 * kSecond);
  }

  uint64_t bytes;
  Time age = 0;  // Zero means any.
  uint64_t edge_bytes = bytes - (bytes / 4);
};

}  // namespace biclique::server

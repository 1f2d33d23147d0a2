// Tells what has made a ring close.
#pragma once

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/rings/ring_book.h"

namespace biclique::rings {

// What has happened to a graph's edges since the last round.
struct Losses {
  Time horizon = kNoTime;  // In a graph with a window, the edges up to this time have expired.
  // In such a graph: the edges that were deleted before their time, by the names of their ends.
  absl::flat_hash_map<std::string, std::vector<std::string>> deleted = {};
};

// `ring` is one of `before` that has dissolved or been displaced on the way to `scene`.
RingEvent::Cause CauseOfClosing(const Ring& ring, const RingBook& before, const Scene& scene,
                                const Losses& losses);

}  // namespace biclique::rings

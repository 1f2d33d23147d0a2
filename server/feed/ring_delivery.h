// Moves a subscriber of the rings through their events.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "server/feed/history.h"
#include "server/feed/subscriber.h"

namespace biclique::server {

// Advances it up to the events after revision `head`, or until its sink is full. No event before
// `head` has a sequence above `last_sequence`.
absl::Status DeliverRings(const History& history, uint64_t head, uint64_t last_sequence,
                          Subscriber& subscriber);

}  // namespace biclique::server

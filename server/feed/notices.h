// Moves a subscriber through the notices between revisions.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "server/feed/history.h"
#include "server/feed/subscriber.h"

namespace biclique::server {

// Delivers those that are due where it stands, until its sink is full, and sets its `stop`. `head`
// and `last` are the latest revision and the latest notices of one commit.
absl::Status DeliverNotices(const History& history, uint64_t head, const LastNotices& last,
                            Subscriber& subscriber);

}  // namespace biclique::server

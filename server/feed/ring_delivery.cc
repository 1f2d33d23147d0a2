#include "server/feed/ring_delivery.h"

#include <utility>

namespace biclique::server {

absl::Status DeliverRings(const History& history, uint64_t head, uint64_t last_sequence,
                          Subscriber& subscriber) {
  if (subscriber.ring_sequence < last_sequence) {
    bool full = false;
    const auto deliver = [&](storage::RingRecord event) {
      subscriber.position = {event.after() + 1, 0};
      subscriber.ring_sequence = event.change().sequence();
      const double least = subscriber.min_ring_score;
      const bool arrives = event.earlier_peak() < least;
      if (event.change().ring().peak_score() < least || (event.minor() && !arrives)) {
        return absl::OkStatus();
      }
      if (arrives) event.mutable_change()->set_kind(v1::RING_EVENT_KIND_OPENED);
      subscriber.ReportUpTo(event.after());
      subscriber.events.RingChange(event.after(), std::move(*event.mutable_change()));
      full = !subscriber.events.sink().has_room();
      return full ? absl::CancelledError("the sink is full") : absl::OkStatus();
    };
    absl::Status status = history.ForEachRingEvent(subscriber.position.revision - 1,
                                                   subscriber.ring_sequence, head, deliver);
    if (full) return absl::OkStatus();
    if (!status.ok()) return status;
  }
  subscriber.position = std::max<Position>(subscriber.position, {head + 1, 0});
  return absl::OkStatus();
}

}  // namespace biclique::server

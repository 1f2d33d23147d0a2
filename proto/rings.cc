#include "proto/rings.h"

#include <utility>

namespace biclique::api {

v1::Ring ToProto(const Ring& ring, uint64_t revision) {
  v1::Ring out;
  out.set_id(ring.id);
  out.set_revision(revision);
  out.set_score(ring.score);
  out.set_peak_score(ring.peak_score);
  out.set_edges(ring.edges);
  out.set_expected_edges(ring.expected_edges);
  if (ring.first_time != kNoTime) out.set_first_time(ToSeconds(ring.first_time));
  if (ring.last_time != kNoTime) out.set_last_time(ToSeconds(ring.last_time));
  out.set_within_seconds(ToSeconds(ring.within));
  out.set_one_set(ring.one_set);
  out.set_timely_edges(ring.timely_edges);
  for (const Side side : kSides) {
    for (const RingMember& member : ring.members[side]) {
      v1::Ring::Member& copy = *(side == Side::kLeft ? out.add_left() : out.add_right());
      copy.set_name(member.name);
      copy.set_inside(member.inside);
      copy.set_outside(member.outside);
      if (member.period_start != kNoTime) copy.set_period_start(ToSeconds(member.period_start));
    }
  }
  return out;
}

v1::WatchEvent::RingChange ToProto(const RingEvent& event) {
  v1::WatchEvent::RingChange out;
  out.set_kind(static_cast<v1::RingEventKind>(static_cast<int>(event.kind) + 1));
  *out.mutable_ring() = ToProto(event.ring, event.revision);
  out.set_sequence(event.sequence);
  out.set_reason(static_cast<v1::RingCloseReason>(event.reason));
  out.set_cause(static_cast<v1::RingCloseCause>(event.cause));
  out.set_merged_into(event.merged_into);
  if (event.committed_at != kNoTime) out.set_committed_at(ToSeconds(event.committed_at));
  if (event.clock != kNoTime) out.set_clock(ToSeconds(event.clock));
  return out;
}

bool Append(const v1::Ring& piece, Ring& ring) {
  ring.id = piece.id();
  ring.edges = piece.edges();
  ring.expected_edges = piece.expected_edges();
  ring.score = piece.score();
  ring.peak_score = piece.peak_score();
  ring.first_time = TimeOf(piece.has_first_time(), piece.first_time());
  ring.last_time = TimeOf(piece.has_last_time(), piece.last_time());
  ring.within = FromSeconds(piece.within_seconds());
  ring.one_set = piece.one_set();
  ring.timely_edges = piece.timely_edges();
  for (const Side side : kSides) {
    for (const v1::Ring::Member& member : side == Side::kLeft ? piece.left() : piece.right()) {
      ring.members[side].push_back({member.name(), member.inside(), member.outside(),
                                    TimeOf(member.has_period_start(), member.period_start())});
    }
  }
  return !piece.continues();
}

RingEvent FromProto(const v1::WatchEvent::RingChange& change, Ring ring) {
  return {.kind = static_cast<RingEvent::Kind>(change.kind() - 1),
          .ring = std::move(ring),
          .revision = change.ring().revision(),
          .sequence = change.sequence(),
          .reason = static_cast<RingEvent::Reason>(change.reason()),
          .merged_into = change.merged_into(),
          .committed_at = TimeOf(change.has_committed_at(), change.committed_at()),
          .clock = TimeOf(change.has_clock(), change.clock()),
          .cause = static_cast<RingEvent::Cause>(change.cause())};
}

}  // namespace biclique::api

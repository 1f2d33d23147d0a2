#include "server/base/ring_messages.h"

#include <utility>

namespace biclique::server {
namespace {

auto& MembersOn(Side side, v1::Ring& ring) {
  return side == Side::kLeft ? *ring.mutable_left() : *ring.mutable_right();
}

}  // namespace

v1::Ring ToProto(const Ring& ring, uint64_t revision) {
  v1::Ring out;
  out.set_id(ring.id);
  out.set_revision(revision);
  out.set_score(ring.score);
  out.set_peak_score(ring.peak_score);
  out.set_edges(ring.edges);
  out.set_expected_edges(ring.expected_edges);
  for (const Side side : kSides) {
    for (const RingMember& member : ring.members[side]) {
      v1::Ring::Member& copy = *MembersOn(side, out).Add();
      copy.set_name(member.name);
      copy.set_inside(member.inside);
      copy.set_outside(member.outside);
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
  out.set_merged_into(event.merged_into);
  return out;
}

Ring FromProto(const v1::Ring& ring) {
  Ring out = {ring.id(), {}, ring.edges(), ring.expected_edges(), ring.score(), ring.peak_score()};
  for (const Side side : kSides) {
    for (const v1::Ring::Member& member : side == Side::kLeft ? ring.left() : ring.right()) {
      out.members[side].push_back({member.name(), member.inside(), member.outside()});
    }
  }
  return out;
}

void SplitRing(v1::Ring ring, absl::FunctionRef<void(v1::Ring)> output) {
  constexpr size_t kPieceBytes = size_t{1} << 20;
  constexpr size_t kMemberBytes = 20;
  v1::Ring members;
  for (const Side side : kSides) MembersOn(side, members).Swap(&MembersOn(side, ring));
  v1::Ring piece = ring;
  size_t bytes = 0;
  for (const Side side : kSides) {
    for (v1::Ring::Member& member : MembersOn(side, members)) {
      if (bytes >= kPieceBytes) {
        piece.set_continues(true);
        output(std::exchange(piece, ring));
        bytes = 0;
      }
      bytes += member.name().size() + kMemberBytes;
      MembersOn(side, piece).Add(std::move(member));
    }
  }
  output(std::move(piece));
}

}  // namespace biclique::server

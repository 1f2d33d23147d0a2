#include "core/rings/internal/closing.h"

#include <algorithm>

namespace biclique::rings {
namespace {

uint64_t EdgesLost(const Ring& ring, const GraphImage& image) {
  const VertexSets members = MembersOf(ring, image);
  uint64_t edges = 0;
  for (const VertexId left : members.left()) {
    for (const VertexId right : image.graph.Neighbors(left)) {
      edges += Contains(members.right(), right) ? 1 : 0;
    }
  }
  return ring.edges - std::min(ring.edges, ring.one_set ? edges / 2 : edges);
}

}  // namespace

RingEvent::Cause CauseOfClosing(const Ring& ring, const RingBook& before, const Scene& scene,
                                const Losses& losses) {
  using Cause = RingEvent::Cause;
  for (const std::vector<VertexId>& side : MembersOf(ring, *scene.image).values) {
    if (std::ranges::any_of(side, [&](VertexId v) { return scene.Ignores(v); }))
      return Cause::kIgnored;
  }
  // A remnant may lose nothing in its last round, so it is then judged by its last event.
  const Ring* earlier = &ring;
  uint64_t lost = EdgesLost(ring, *scene.image);
  for (const auto& announced : before.announced) {
    if (lost > 0 || announced->id != ring.id) continue;
    earlier = announced.get();
    lost = EdgesLost(*earlier, *scene.image);
  }
  if (lost == 0) return Cause::kNone;
  uint64_t deleted = 0;
  for (const RingMember& member : earlier->members.left()) {
    const auto found = losses.deleted.find(member.name);
    deleted += found != losses.deleted.end() ? found->second : 0;
  }
  const bool expires = losses.horizon != kNoTime && earlier->first_time <= losses.horizon;
  return expires && 2 * deleted < lost ? Cause::kExpired : Cause::kDeleted;
}

}  // namespace biclique::rings

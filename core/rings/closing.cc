#include "core/rings/closing.h"

#include <algorithm>
#include <string_view>

#include "absl/container/flat_hash_set.h"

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

uint64_t EdgesDeleted(const Ring& ring, const Losses& losses) {
  absl::flat_hash_set<std::string_view> right;
  for (const RingMember& member : ring.members[ring.one_set ? Side::kLeft : Side::kRight])
    right.insert(member.name);
  uint64_t edges = 0;
  for (const RingMember& member : ring.members.left()) {
    const auto found = losses.deleted.find(member.name);
    if (found == losses.deleted.end()) continue;
    for (const std::string& other : found->second) edges += right.count(other);
  }
  return edges;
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
  const bool expires = losses.horizon != kNoTime && earlier->first_time <= losses.horizon;
  return expires && 2 * EdgesDeleted(*earlier, losses) < lost ? Cause::kExpired : Cause::kDeleted;
}

}  // namespace biclique::rings

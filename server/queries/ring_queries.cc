#include "server/queries/ring_queries.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/base/convert.h"
#include "server/base/ring_messages.h"
#include "server/base/status.h"
#include "server/base/text.h"

namespace biclique::server {
namespace {

constexpr uint32_t kDefaultTop = 20;

absl::StatusOr<const Ring*> FindRing(const GraphState& state, uint64_t id) {
  BICLIQUE_TRY(RequireTracked(state.info(), v1::INDEX_RINGS));
  const std::vector<Ring>& rings = *state.view.rings()->rings;
  const auto found = std::ranges::find(rings, id, &Ring::id);
  if (found != rings.end()) return &*found;
  return Error(Code::kNotFound, "the graph {} has no open ring {}; `biclique rings` lists them",
               Quote(state.info().name()), id);
}

}  // namespace

absl::Status GetRings(HostedGraph& graph, const v1::GetRingsRequest& request, const Caller& caller,
                      Sink& sink) {
  if (std::isnan(request.min_score())) return absl::InvalidArgumentError("min_score is no number");
  std::shared_ptr<const GraphState> state = graph.state();
  const uint64_t acknowledged = state->info().revision();
  BICLIQUE_TRY(RequireTracked(state->info(), v1::INDEX_RINGS));
  while (request.wait() && state->view.rings()->searched_revision < acknowledged) {
    BICLIQUE_TRY(graph.Check(caller));
    // After a failed write the rings stand still.
    BICLIQUE_TRY(graph.store().writable());
    state = graph.AwaitState(*state, std::chrono::milliseconds(20));
    BICLIQUE_TRY(RequireTracked(state->info(), v1::INDEX_RINGS));
  }
  if (request.id() != 0) BICLIQUE_TRY(FindRing(*state, request.id()).status());

  const RingList& list = *state->view.rings();
  v1::GetRingsResponse response;
  response.set_revision(list.revision);
  response.set_searched_revision(list.searched_revision.value_or(0));
  response.set_current(list.searched_revision >= acknowledged);
  const RingFilter filter = {{request.left().begin(), request.left().end()},
                             {request.right().begin(), request.right().end()},
                             request.min_score()};
  uint32_t room = request.top() == 0 ? kDefaultTop : request.top();
  for (const Ring& ring : *list.rings) {
    if ((request.id() != 0 && ring.id != request.id()) || !filter.Matches(ring)) continue;
    SplitRing(ToProto(ring, list.revision), [&](v1::Ring piece) {
      response.clear_rings();
      *response.add_rings() = std::move(piece);
      sink.AwaitRoom();
      sink.Send(Frame::Of(response.SerializeAsString()));
    });
    if (--room == 0) break;
  }
  if (response.rings().empty()) sink.Send(Frame::Of(response.SerializeAsString()));
  return absl::OkStatus();
}

void SendRingSnapshot(const GraphState& state, Subscriber& subscriber) {
  const RingList& list = *state.view.rings();
  for (const Ring& ring : *list.rings) {
    if (ring.peak_score < subscriber.min_ring_score) continue;
    subscriber.events.sink().AwaitRoom();
    subscriber.events.RingChange(state.info().revision(),
                                 ToProto(RingEvent{.ring = ring, .revision = list.revision}));
  }
}

absl::StatusOr<FrozenGraph> FreezeWithin(const GraphState& state, uint64_t ring) {
  if (ring == 0) return state.view.Freeze();
  BICLIQUE_ASSIGN(const Ring* found, FindRing(state, ring));
  return state.view.Freeze().Within(*found);
}

}  // namespace biclique::server

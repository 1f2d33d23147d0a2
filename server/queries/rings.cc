#include "server/queries/rings.h"

#include <cmath>
#include <utility>

#include "proto/rings.h"
#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/queries/queries.h"

namespace biclique::server {
namespace {

constexpr uint32_t kDefaultTop = 20;

auto& MembersOn(Side side, v1::Ring& ring) {
  return side == Side::kLeft ? *ring.mutable_left() : *ring.mutable_right();
}

absl::StatusOr<const Ring*> FindRing(const GraphState& state, uint64_t id) {
  BICLIQUE_TRY(RequireTracked(state.info(), v1::INDEX_RINGS));
  const std::vector<Ring>& rings = *state.view.rings()->rings;
  const auto found = std::ranges::find(rings, id, &Ring::id);
  if (found != rings.end()) return &*found;
  return Error(Code::kNotFound,
               "the graph {} has no open ring {}; `biclique rings` lists them, and --at opens one "
               "that has closed",
               Quote(state.info().name()), id);
}

using RingChange = v1::WatchEvent::RingChange;

// Visits the stored events of one ring, oldest first.
absl::Status ForEachEventOf(const HostedGraph& graph, uint64_t id, const Caller& caller,
                            absl::FunctionRef<void(RingChange&)> visit) {
  bool any = false;
  BICLIQUE_TRY(graph.store().notices().ForEachEventOfRing(id, [&](storage::RingRecord& event) {
    any = true;
    visit(*event.mutable_change());
    return graph.Check(caller);
  }));
  if (any) return graph.Check(caller);
  // The last event of an open ring outlasts the history.
  BICLIQUE_ASSIGN(auto state, graph.store().notices().ReadState(v1::INDEX_RINGS));
  if (storage::RingRecord event;
      event.ParseFromString(state[std::to_string(id)]) && event.has_change())
    visit(*event.mutable_change());
  return graph.Check(caller);
}

// The last of those events that describes the revision `at` or an earlier one. A closing event
// describes the ring's last revision, and counts as one only after that.
absl::StatusOr<RingChange> FindEvent(const HostedGraph& graph, uint64_t id, uint64_t at,
                                     const Caller& caller) {
  std::optional<RingChange> found;
  std::optional<uint64_t> first;
  BICLIQUE_TRY(ForEachEventOf(graph, id, caller, [&](RingChange& event) {
    first = first.value_or(event.ring().revision());
    if (event.ring().revision() == at) event.set_kind(v1::RING_EVENT_KIND_CHANGED);
    if (event.ring().revision() <= at) found = std::move(event);
  }));
  if (found) return *std::move(found);
  const std::string name = Quote(graph.state()->info().name());
  if (first) {
    return Error(Code::kNotFound,
                 "the history of the graph {} has the ring {} only from revision {} on", name, id,
                 *first);
  }
  return Error(Code::kNotFound,
               "the graph {} has no open ring {}, and none in its history; `biclique rings` lists "
               "the open ones",
               name, id);
}

// In as many responses as it takes, which have the first fields of `response`.
absl::Status SendEvents(const HostedGraph& graph, uint64_t id, v1::GetRingsResponse response,
                        const Caller& caller, Sink& sink) {
  constexpr int kEventsPerResponse = 5000;
  response.clear_rings();
  BICLIQUE_TRY(ForEachEventOf(graph, id, caller, [&](RingChange& event) {
    for (const Side side : kSides) MembersOn(side, *event.mutable_ring()).Clear();
    *response.add_events() = event;
    if (response.events_size() < kEventsPerResponse) return;
    sink.SendWhenRoom(response.SerializeAsString());
    response.clear_events();
  }));
  sink.SendWhenRoom(response.SerializeAsString());
  return absl::OkStatus();
}

void SendRing(v1::Ring ring, v1::GetRingsResponse& response, Sink& sink) {
  SplitRing(std::move(ring), [&](v1::Ring piece) {
    response.clear_rings();
    *response.add_rings() = std::move(piece);
    sink.SendWhenRoom(response.SerializeAsString());
  });
}

}  // namespace

void SplitRing(v1::Ring ring, absl::FunctionRef<void(v1::Ring)> output) {
  constexpr size_t kRingPieceBytes = size_t{1} << 20;
  constexpr size_t kMemberBytes = 20;
  v1::Ring members;
  for (const Side side : kSides) MembersOn(side, members).Swap(&MembersOn(side, ring));
  v1::Ring piece = ring;
  size_t bytes = 0;
  for (const Side side : kSides) {
    for (v1::Ring::Member& member : MembersOn(side, members)) {
      if (bytes >= kRingPieceBytes) {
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

absl::Status GetRings(HostedGraph& graph, const v1::GetRingsRequest& request, const Caller& caller,
                      Sink& sink) {
  if (std::isnan(request.min_score())) return absl::InvalidArgumentError("min_score is no number");
  std::shared_ptr<const GraphState> state = graph.state();
  const uint64_t acknowledged = state->info().revision();
  v1::GetRingsResponse response;
  const auto finish = [&] {
    return request.include_events() ? SendEvents(graph, request.id(), response, caller, sink)
                                    : absl::OkStatus();
  };
  if (request.id() == 0 && (request.has_at() || request.include_events())) {
    return absl::InvalidArgumentError("only one ring can be asked for its past; give its id");
  }
  if (request.has_at()) BICLIQUE_TRY(graph.past().Describe(*state, request.at()).status());
  if (request.has_at() ||
      (request.include_closed() && request.id() != 0 && !FindRing(*state, request.id()).ok())) {
    BICLIQUE_ASSIGN(RingChange event,
                    FindEvent(graph, request.id(), AtOf(request).value_or(UINT64_MAX), caller));
    v1::Ring ring = std::move(*event.mutable_ring());
    event.clear_ring();
    if (event.kind() == v1::RING_EVENT_KIND_CLOSED) *response.mutable_closing() = event;
    response.set_revision(ring.revision());
    response.set_current(true);
    SendRing(std::move(ring), response, sink);
    return finish();
  }
  BICLIQUE_TRY(RequireTracked(state->info(), v1::INDEX_RINGS));
  while (request.wait() && state->view.rings()->searched_revision < acknowledged) {
    BICLIQUE_TRY(graph.Check(caller));
    // After a failed write the rings stand still, and the answer says that it is not current.
    if (!graph.writable().ok()) break;
    state = graph.AwaitState(*state, caller);
    BICLIQUE_TRY(RequireTracked(state->info(), v1::INDEX_RINGS));
  }
  if (request.id() != 0) BICLIQUE_TRY(FindRing(*state, request.id()).status());

  const RingList& list = *state->view.rings();
  response.set_revision(list.revision);
  response.set_searched_revision(list.searched_revision.value_or(0));
  response.set_current(list.searched_revision >= acknowledged);
  const RingFilter filter = {{request.left().begin(), request.left().end()},
                             {request.right().begin(), request.right().end()},
                             request.min_score()};
  uint32_t room = request.top() == 0 ? kDefaultTop : request.top();
  for (const Ring& ring : *list.rings) {
    if ((request.id() != 0 && ring.id != request.id()) || !filter.Matches(ring)) continue;
    SendRing(api::ToProto(ring, list.revision), response, sink);
    if (--room == 0) break;
  }
  if (response.rings().empty()) sink.SendWhenRoom(response.SerializeAsString());
  return finish();
}

absl::Status GetIgnored(HostedGraph& graph, const v1::GetIgnoredRequest&, const Caller&,
                        Sink& sink) {
  constexpr size_t kIgnoredBytes = size_t{1} << 20;
  BICLIQUE_ASSIGN(const auto state, graph.store().notices().ReadState(v1::INDEX_RINGS));
  v1::GetIgnoredResponse response;
  size_t bytes = 0;
  for (const auto& [key, value] : state) {
    VisitIgnored(key, [&](Side side, std::string name) {
      side == Side::kLeft ? response.add_left(std::move(name))
                          : response.add_right(std::move(name));
    });
    bytes += key.size();
    if (bytes < kIgnoredBytes) continue;
    sink.SendWhenRoom(std::exchange(response, {}).SerializeAsString());
    bytes = 0;
  }
  sink.SendWhenRoom(response.SerializeAsString());
  return absl::OkStatus();
}

absl::StatusOr<GraphView> ViewWithin(HostedGraph& graph, uint64_t ring, std::optional<uint64_t> at,
                                     const Caller& caller) {
  if (ring == 0) return graph.ViewAt(at, caller);
  if (!at) {
    const std::shared_ptr<const GraphState> state = graph.state();
    BICLIQUE_ASSIGN(const Ring* found, FindRing(*state, ring));
    return GraphView{state->info(), state->view.Freeze().Within(*found)};
  }
  BICLIQUE_ASSIGN(const GraphView view, graph.ViewAt(at, caller));
  BICLIQUE_ASSIGN(const RingChange event, FindEvent(graph, ring, *at, caller));
  if (event.kind() == v1::RING_EVENT_KIND_CLOSED) {
    return Error(Code::kNotFound, "the ring {} had closed by revision {}; its last revision is {}",
                 ring, *at, event.ring().revision());
  }
  Ring members;
  api::Append(event.ring(), members);
  return GraphView{view.info, view.graph.Within(members)};
}

}  // namespace biclique::server

#include "server/indexes/rings.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "proto/rings.h"
#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/base/text.h"

namespace biclique::server {
namespace {

constexpr uint32_t kDefaultTop = 20;
// The stored state has the highest id that was given, under each open ring's id its last event, and
// a key for each ignored name.
constexpr char kLastIdKey[] = "last-id";
const BySide<std::string_view> kIgnoredPrefixes = {"left ", "right "};

// Calls `visit(side, name)` if `key` is that of an ignored name.
bool VisitIgnored(std::string_view key, auto visit) {
  return std::ranges::any_of(kSides, [&](Side side) {
    const bool is_one = key.starts_with(kIgnoredPrefixes[side]);
    if (is_one) visit(side, std::string(key.substr(kIgnoredPrefixes[side].size())));
    return is_one;
  });
}

auto& MembersOn(Side side, v1::Ring& ring) {
  return side == Side::kLeft ? *ring.mutable_left() : *ring.mutable_right();
}

// Into pieces of about 1 MiB at most.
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

void WriteRingEvent(uint64_t revision, v1::WatchEvent::RingChange change, EventWriter& events) {
  v1::Ring whole = std::move(*change.mutable_ring());
  v1::WatchEvent event;
  *event.mutable_ring() = std::move(change);
  SplitRing(std::move(whole), [&](v1::Ring piece) {
    *event.mutable_ring()->mutable_ring() = std::move(piece);
    events.Add(revision, event);
  });
}

void TellRingEvent(double least, const Notice& notice, Subscriber& subscriber) {
  storage::RingRecord event;
  if (!event.ParseFromString(*notice.bytes))
    return subscriber.End(absl::DataLossError("a stored ring event is damaged"));
  RingEvent outline =
      api::FromProto(event.change(), {.peak_score = event.change().ring().peak_score()});
  outline.earlier_peak = event.earlier_peak();
  outline.minor = event.minor();
  const std::optional<RingEvent::Kind> kind = outline.KindAt(least);
  if (!kind) return;
  if (kind == RingEvent::Kind::kOpened)
    event.mutable_change()->set_kind(v1::RING_EVENT_KIND_OPENED);
  subscriber.ReportUpTo(notice.after);
  WriteRingEvent(notice.after, std::move(*event.mutable_change()), subscriber.events);
}

// Revisions that the search has not taken in.
uint64_t LagOf(const GraphState& state) {
  return state.info().revision() - state.view.rings()->searched_revision.value_or(0);
}

class RingAnnouncer final : public Announcer {
 public:
  explicit RingAnnouncer(Engine& engine) : engine_(engine) {}

  void AfterWrite(const Batch& batch, const Change*, Outcome& outcome) override {
    AddEvents(outcome.entry);
    if (batch.ignores().empty()) return;
    Notice& notice =
        outcome.entry.notices.emplace_back(Notice{v1::INDEX_RINGS, engine_.revision(), nullptr});
    const bool general = engine_.options().kind == Kind::kGeneral;
    for (const v1::IgnoreUpdate& update : batch.ignores()) {
      for (const Side side : kSides) {
        if (general ? side == Side::kRight
                    : update.side() == (side == Side::kLeft ? v1::SIDE_RIGHT : v1::SIDE_LEFT))
          continue;
        engine_.IgnoreInRings(side, update.name(), !update.remove());
        notice.state.emplace_back(std::string(kIgnoredPrefixes[side]) + update.name(),
                                  update.remove() ? "" : "ignored");
      }
    }
    outcome.entry.view = engine_.View();  // Its rings are no longer current.
  }

  bool AfterTask(const BackgroundTask&, const EngineView& before,
                 Committer::Entry& entry) override {
    AddEvents(entry);
    return entry.view->rings() != before.rings();
  }

 private:
  void AddEvents(Committer::Entry& entry) {
    for (RingEvent& event : engine_.TakeRingEvents()) {
      event.committed_at = absl::ToUnixMicros(absl::Now());
      if (event.clock == kNoTime) event.clock = entry.view->sizes().clock;
      storage::RingRecord record;
      *record.mutable_change() = api::ToProto(event);
      record.set_earlier_peak(event.earlier_peak);
      record.set_minor(event.minor);
      Notice& notice =
          entry.notices.emplace_back(Notice::Of(v1::INDEX_RINGS, engine_.revision(), record));
      const std::string id = std::to_string(event.ring.id);
      notice.state.emplace_back(id, event.kind == RingEvent::Kind::kClosed ? "" : *notice.bytes);
      if (event.kind == RingEvent::Kind::kOpened) notice.state.emplace_back(kLastIdKey, id);
    }
  }

  Engine& engine_;
};

class RingsService final : public ServedIndex {
  // Ring events take no revision, so the store knows more of them than a snapshot does.
  absl::Status Restore(const GraphStore& store, const storage::GraphRecord& graph,
                       Engine& engine) const override {
    BICLIQUE_ASSIGN(const auto state, store.notices().ReadState(v1::INDEX_RINGS));
    RingMemory memory = {.last_sequence =
                             LastNotice(graph.last_notices(), v1::INDEX_RINGS).sequence()};
    for (const auto& [key, value] : state) {
      if (VisitIgnored(key, [&](Side side, std::string name) {
            memory.ignored[side].push_back(std::move(name));
          }))
        continue;
      storage::RingRecord event;
      if (key == kLastIdKey ? !absl::SimpleAtoi(value, &memory.last_id)
                            : !event.ParseFromString(value)) {
        return absl::DataLossError("a stored ring is damaged");
      }
      if (!event.has_change()) continue;
      const v1::Ring& ring = event.change().ring();
      api::Append(ring, memory.announced.emplace_back());
      memory.revisions[ring.id()] = ring.revision();
    }
    std::ranges::sort(memory.announced, {}, &Ring::id);
    engine.Continue(engine.revision(), std::move(memory));
    return absl::OkStatus();
  }

  std::unique_ptr<Announcer> MakeAnnouncer(const Announcer::Context& context) const override {
    return std::make_unique<RingAnnouncer>(context.engine);
  }

  absl::Status Subscribe(NewWatch& watch) const override {
    const v1::WatchRequest& request = watch.request;
    if (request.level() != v1::WATCH_LEVEL_RINGS) return absl::OkStatus();
    if (request.filter().ByteSizeLong() != 0 || std::isnan(request.min_ring_score())) {
      return absl::InvalidArgumentError("a watch of the rings takes only a least score");
    }
    watch.start.set_ring_sequence(
        request.has_after()
            ? request.after().ring_sequence()
            : LastNotice(watch.state.record.last_notices(), v1::INDEX_RINGS).sequence());
    watch.subscriber.channels.push_back({v1::INDEX_RINGS, watch.start.ring_sequence(),
                                         std::bind_front(TellRingEvent, request.min_ring_score())});
    return CheckWatchable(watch.state.info(), v1::INDEX_RINGS);
  }

  absl::Status Greet(NewWatch& watch) const override {
    if (watch.request.level() != v1::WATCH_LEVEL_RINGS || !watch.request.has_snapshot())
      return absl::OkStatus();
    const RingList& list = *watch.state.view.rings();
    for (const Ring& ring : *list.rings) {
      if (ring.peak_score < watch.request.min_ring_score()) continue;
      watch.subscriber.events.sink().AwaitRoom();
      WriteRingEvent(watch.cursor(),
                     api::ToProto(RingEvent{.ring = ring, .revision = list.revision}),
                     watch.subscriber.events);
    }
    return absl::OkStatus();
  }

  void AddStats(const GraphState& state, const EngineStats& stats,
                v1::GetStatsResponse& response) const override {
    if (!stats.rings) return;
    response.set_rings(*stats.rings);
    response.set_rings_lag(LagOf(state));
  }

  void AddMetrics(const GraphState& state, AddGauge add) const override {
    if (state.view.rings() == nullptr) return;
    const std::vector<Ring>& rings = *state.view.rings()->rings;
    add("rings", "Open rings.", rings.size());
    add("rings_lag_revisions", "Revisions that the search for rings has not taken in.",
        LagOf(state));
    add("best_ring_score", "The score of the best ring, or 0.",
        rings.empty() ? 0 : rings.front().score);
  }
};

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

const ServedIndex& ServedRings() {
  static const RingsService kService;
  return kService;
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

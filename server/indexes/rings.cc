// The rings, as the daemon serves them.
#include "proto/rings.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/indexes/all.h"
#include "server/queries/rings.h"

namespace biclique::server {
namespace {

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

}  // namespace

const ServedIndex& ServedRings() {
  static const RingsService kService;
  return kService;
}

}  // namespace biclique::server

#include "server/indexes/maximum.h"

#include <algorithm>
#include <utility>

#include "server/base/convert.h"
#include "server/base/query_limits.h"
#include "server/base/status.h"
#include "server/encoding/maximum_encoder.h"
#include "server/indexes/rings.h"

namespace biclique::server {
namespace {

using WallClock = std::chrono::system_clock;

bool AsksForOwnMaximum(const v1::GetMaximumRequest& request, const v1::GraphInfo& info) {
  const v1::GraphOptions& own = info.options();
  return request.ring() == 0 && Tracks(info, v1::INDEX_MAXIMUM) && request.top() <= 1 &&
         request.left().empty() && request.right().empty() &&
         (request.min_left() == 0 || request.min_left() == own.min_left()) &&
         (request.min_right() == 0 || request.min_right() == own.min_right());
}

absl::StatusOr<LargestQuery> ToQuery(const v1::GetMaximumRequest& request, const Budget& budget) {
  if (request.top() > LargestQuery::kMostTop) {
    return Error(Code::kInvalidArgument, "top is {}; ask for at most {}", request.top(),
                 LargestQuery::kMostTop);
  }
  LargestQuery query{.min_left = request.min_left(),
                     .min_right = request.min_right(),
                     .top = request.top(),
                     .left = {request.left().begin(), request.left().end()},
                     .right = {request.right().begin(), request.right().end()}};
  if (std::ranges::count(query.left, "") + std::ranges::count(query.right, "") > 0) {
    return absl::InvalidArgumentError("a vertex name in the request is empty");
  }
  if (!request.wait_for_exact()) query.max_work = budget.max_search_work;
  return query;
}

void SendLargest(const Largest& largest, uint64_t revision, Sink& sink) {
  EncodeMaximumResponses(largest, revision, std::bind_front(&Sink::SendWhenRoom, &sink));
}

// The maximum that subscribers were last told of at `revision`, as a serialized v1::WatchResponse.
// It fails if the history no longer has that, or the revision lies inside a step.
absl::StatusOr<std::string> ToldMaximum(const GraphStore& store, uint64_t revision) {
  BICLIQUE_ASSIGN(const ListingStep step, store.ReadStep(revision));
  if (step.number != revision || !step.record.has_summary_age()) return absl::NotFoundError("");
  SharedBytes notice;
  BICLIQUE_TRY(
      store.notices().ForEach({}, v1::INDEX_MAXIMUM, revision, 0, revision, [&](Notice later) {
        notice = std::move(later.bytes);
        return true;
      }));
  if (notice != nullptr) return *notice;
  BICLIQUE_ASSIGN(const ListingStep told, store.ReadStep(revision - step.record.summary_age()));
  return store.ReadPart(told.number, GroupPartCount(told.record));
}

// False, having sent nothing, unless the history has the exact maximum of that revision.
bool SendToldMaximum(const GraphStore& store, uint64_t revision, Sink& sink) {
  v1::WatchResponse told;
  if (!told.ParseFromString(ToldMaximum(store, revision).value_or("")) || told.events().empty() ||
      !told.events(0).maximum().summary().exact()) {
    return false;
  }
  for (const v1::WatchEvent& event : told.events()) {
    v1::GetMaximumResponse response;
    response.set_revision(revision);
    response.set_exact(true);
    response.set_upper_bound(event.maximum().summary().upper_bound());
    if (event.maximum().has_groups()) *response.mutable_groups() = event.maximum().groups();
    sink.SendWhenRoom(response.SerializeAsString());
  }
  return true;
}

absl::Status Search(HostedGraph& graph, const LargestQuery& query,
                    const v1::GetMaximumRequest& request, WallClock::time_point give_up,
                    const Caller& caller, Sink& sink) {
  const auto interrupt = [&] {
    BICLIQUE_TRY(graph.Check(caller));
    return WallClock::now() < give_up ? absl::OkStatus()
                                      : absl::DeadlineExceededError("the deadline is near");
  };
  BICLIQUE_ASSIGN(const GraphView view, ViewWithin(graph, request.ring(), AtOf(request), caller));
  // A search without a bound must not hold the threads that the writers share.
  BICLIQUE_ASSIGN(const Largest largest,
                  view.graph.FindLargest(query, {.threads = 1, .interrupt = interrupt}));
  SendLargest(largest, view.info.revision(), sink);
  return absl::OkStatus();
}

Notice MaximumNotice(const Largest& maximum, uint64_t after) {
  return {v1::INDEX_MAXIMUM, after, EncodeMaximumEvents(maximum, after, /*standalone=*/true)};
}

// A step has the maximum as its summary whenever that is news to any subscriber.
class MaximumAnnouncer final : public Announcer {
 public:
  explicit MaximumAnnouncer(const Context& context)
      : context_(context),
        told_(context.engine.View().maximum()),
        repeats_(context.engine.revision() > 0) {}

  void AfterStep(const EngineView& view, ListingStep& step) override {
    const std::shared_ptr<const Largest>& maximum = view.maximum();
    const bool same = std::exchange(told_, maximum) == maximum;
    const bool repeats = std::exchange(repeats_, false) || step.record.has_reset();
    if (maximum == nullptr) return;
    if (!same || repeats) {
      step.Add(Part::Of(EncodeMaximumEvents(*maximum, step.number, /*standalone=*/false)));
      step.record.set_summary(true);
      summary_at_ = step.number;
    }
    if (summary_at_ > 0) step.record.set_summary_age(step.number - summary_at_);
  }

  bool AfterTask(const BackgroundTask& task, const EngineView& before,
                 Committer::Entry& entry) override {
    const std::shared_ptr<const Largest>& maximum = entry.view->maximum();
    const bool found = maximum != before.maximum();
    // Only a snapshot saves a restart from repeating the search.
    if (found) context_.snapshots.AddWork(task.cost());
    // While the listing is behind, the news waits for its step.
    if (maximum == told_ || entry.view->sizes().listing_lag > 0) return found;
    told_ = maximum;
    repeats_ = true;
    entry.notices.push_back(MaximumNotice(*maximum, context_.engine.revision()));
    return true;
  }

 private:
  const Context context_;
  std::shared_ptr<const Largest> told_;
  uint64_t summary_at_ = 0;  // The last step that has one.
  bool repeats_;             // The next step has to, even if it is the same.
};

// That of the latest step. Null if it is not tracked, or not known since a restart.
std::shared_ptr<const Largest> MaximumAtHead(const GraphState& state) {
  const EngineView* view = state.record.listing_lag() == 0 ? &state.view : state.listed();
  return view != nullptr ? view->maximum() : nullptr;
}

class MaximumService final : public ServedIndex {
  std::unique_ptr<Announcer> MakeAnnouncer(const Announcer::Context& context) const override {
    return std::make_unique<MaximumAnnouncer>(context);
  }

  absl::Status Subscribe(NewWatch& watch) const override {
    Subscriber& subscriber = watch.subscriber;
    if (watch.request.level() == v1::WATCH_LEVEL_MAXIMUM) {
      if (watch.request.filter().ByteSizeLong() != 0) {
        return absl::InvalidArgumentError(
            "a watch of the maximum takes no filter; it follows the graph's own minimum sizes");
      }
      BICLIQUE_TRY(CheckWatchable(watch.state.info(), v1::INDEX_MAXIMUM));
      subscriber.detail = Detail::kSummary;
    } else if (subscriber.detail != Detail::kGroups || !subscriber.selection.takes_all() ||
               !subscriber.selection.shape().plain() ||
               !subscriber.selection.Wants(v1::GROUP_FAMILY_BICLIQUES)) {
      return absl::OkStatus();
    }
    subscriber.takes_summaries = true;
    if (subscriber.net) {
      if (!watch.request.has_after()) subscriber.net->told_summary = MaximumAtHead(watch.state);
      return absl::OkStatus();
    }
    const storage::NoticePlace& last =
        LastNotice(watch.state.record.last_notices(), v1::INDEX_MAXIMUM);
    Subscriber::Channel channel = {v1::INDEX_MAXIMUM, last.sequence(),
                                   [](const Notice& notice, Subscriber& to) {
                                     to.ReportUpTo(notice.after);
                                     to.events.Encoded(notice.bytes);
                                   }};
    // The present maximum stands for all earlier notices. It is news to a cursor if it came after
    // the latest revision, and may be if recovery or another replica broke a tie otherwise.
    const uint64_t head = watch.head();
    const std::shared_ptr<const Largest> maximum = MaximumAtHead(watch.state);
    if (watch.request.has_after() && maximum != nullptr && head > 0 &&
        (last.after() == head || watch.graph.opened_at() == head || watch.on_replica())) {
      channel.next = MaximumNotice(*maximum, head);
      channel.next->sequence = last.sequence();
    }
    subscriber.channels.push_back(std::move(channel));
    return absl::OkStatus();
  }

  absl::Status Greet(NewWatch& watch) const override {
    const std::shared_ptr<const Largest> maximum = MaximumAtHead(watch.state);
    if (watch.request.has_snapshot() && watch.subscriber.takes_summaries && maximum != nullptr) {
      watch.subscriber.events.Encoded(
          EncodeMaximumEvents(*maximum, watch.cursor(), /*standalone=*/false));
    }
    return absl::OkStatus();
  }

  void AddStats(const GraphState& state, const EngineStats&,
                v1::GetStatsResponse& response) const override {
    if (const auto& maximum = state.view.maximum())
      *response.mutable_maximum() = Summarize(*maximum);
  }

  void AddMetrics(const GraphState& state, AddGauge add) const override {
    const EngineStats& stats = state.view.sizes();
    if (!stats.maximum_edges) return;
    add("maximum_edges", "Edges of the largest known biclique.", *stats.maximum_edges);
    add("maximum_exact", "0 while the search for the maximum goes on.",
        stats.maximum_exact ? 1 : 0);
  }
};

}  // namespace

const ServedIndex& ServedMaximum() {
  static const MaximumService kService;
  return kService;
}

bool TryGetMaximum(const HostedGraph& graph, const v1::GetMaximumRequest& request, Sink& sink) {
  const std::shared_ptr<const GraphState> state = graph.state();
  if (request.has_at() || !AsksForOwnMaximum(request, state->info())) return false;
  if (request.wait_for_exact() && !state->view.maximum()->exact) return false;
  EncodeMaximumResponses(*state->view.maximum(), state->info().revision(),
                         [&](std::string message) { sink.Send(Frame::Of(std::move(message))); });
  return true;
}

absl::Status GetMaximum(HostedGraph& graph, const v1::GetMaximumRequest& request,
                        const Caller& caller, Sink& sink) {
  BICLIQUE_ASSIGN(LargestQuery query, ToQuery(request, graph.config().budget));
  if (request.report_progress()) {
    query.on_progress = [&sink, told = std::pair<uint64_t, uint64_t>()](
                            uint64_t best, uint64_t upper_bound) mutable {
      const std::pair now(best, upper_bound);
      if (!sink.has_room() || std::exchange(told, now) == now) return;
      v1::GetMaximumResponse response;
      response.mutable_progress()->set_edges(best);
      response.mutable_progress()->set_upper_bound(upper_bound);
      sink.SendWhenRoom(response.SerializeAsString());
    };
  }
  const WallClock::time_point give_up = GiveUpTime(caller.deadline());
  std::shared_ptr<const GraphState> state = graph.state();
  if (request.has_at()) {
    BICLIQUE_ASSIGN(const v1::GraphInfo then, graph.past().Describe(*state, request.at()));
    if (request.ring() == 0) BICLIQUE_TRY(RequireTracked(then, v1::INDEX_MAXIMUM, Tense::kPast));
    if (AsksForOwnMaximum(request, then) && SendToldMaximum(graph.store(), request.at(), sink))
      return absl::OkStatus();
    return Search(graph, query, request, give_up, caller, sink);
  }
  // After a failed write there is no background search to wait for.
  while (AsksForOwnMaximum(request, state->info())) {
    if (state->view.maximum()->exact || !request.wait_for_exact() || WallClock::now() >= give_up) {
      SendLargest(*state->view.maximum(), state->info().revision(), sink);
      return absl::OkStatus();
    }
    if (!graph.writable().ok()) break;
    const v1::MaximumSummary now = Summarize(*state->view.maximum());
    if (query.on_progress) query.on_progress(now.edges(), now.upper_bound());
    BICLIQUE_TRY(graph.Check(caller));
    const WallClock::duration left =
        std::min<WallClock::duration>(give_up - WallClock::now(), std::chrono::hours(1));
    state = graph.AwaitState(*state, caller, SteadyClock::now() + left);
  }
  if (request.ring() == 0) BICLIQUE_TRY(RequireTracked(state->info(), v1::INDEX_MAXIMUM));
  return Search(graph, query, request, give_up, caller, sink);
}

}  // namespace biclique::server

// The call for the largest bicliques.
#include <algorithm>
#include <utility>

#include "server/base/convert.h"
#include "server/base/query_limits.h"
#include "server/base/status.h"
#include "server/encoding/maximum_encoder.h"
#include "server/queries/queries.h"
#include "server/queries/rings.h"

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

absl::StatusOr<LargestQuery> ToLargestQuery(const v1::GetMaximumRequest& request,
                                            const Budget& budget) {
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

}  // namespace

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
  BICLIQUE_ASSIGN(LargestQuery query, ToLargestQuery(request, graph.config().budget));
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

#include "server/queries/index_queries.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/feed/maximum_encoder.h"
#include "server/feed/wire.h"
#include "server/queries/ring_queries.h"

namespace biclique::server {
namespace {

using std::chrono::milliseconds;
using WallClock = std::chrono::system_clock;

constexpr size_t kMessageBytes = size_t{1} << 20;
// How soon a wait notices that its caller has gone.
constexpr milliseconds kWaitStep{20};

// Leaves time for the answer to reach the caller before `deadline`.
WallClock::time_point GiveUpTime(WallClock::time_point deadline) {
  const WallClock::duration left = deadline - WallClock::now();
  return deadline - std::min(left / 2, std::clamp<WallClock::duration>(left / 5, milliseconds(50),
                                                                       milliseconds(1000)));
}

bool AsksForOwnMaximum(const v1::GetMaximumRequest& request, const GraphState& state) {
  const v1::GraphOptions& own = state.info().options();
  return state.maximum() != nullptr && request.ring() == 0 && request.top() <= 1 &&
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

void SendAtClientPace(const Largest& largest, uint64_t revision, Sink& sink) {
  EncodeMaximumResponses(largest, revision, [&](std::string message) {
    sink.AwaitRoom();
    sink.Send(Frame::Of(std::move(message)));
  });
}

absl::Status Search(HostedGraph& graph, const LargestQuery& query, uint64_t ring,
                    WallClock::time_point give_up, const Caller& caller, Sink& sink) {
  const std::shared_ptr<const GraphState> state = graph.state();
  const auto interrupt = [&] {
    BICLIQUE_TRY(graph.Check(caller));
    return WallClock::now() < give_up ? absl::OkStatus()
                                      : absl::DeadlineExceededError("the deadline is near");
  };
  BICLIQUE_ASSIGN(const FrozenGraph frozen, FreezeWithin(*state, ring));
  // A search without a bound must not hold the threads that the writers share.
  BICLIQUE_ASSIGN(const Largest largest,
                  frozen.FindLargest(query, {.threads = 1, .interrupt = interrupt}));
  SendAtClientPace(largest, state->info().revision(), sink);
  return absl::OkStatus();
}

}  // namespace

bool TryGetMaximum(const HostedGraph& graph, const v1::GetMaximumRequest& request, Sink& sink) {
  const std::shared_ptr<const GraphState> state = graph.state();
  if (!AsksForOwnMaximum(request, *state)) return false;
  if (request.wait_for_exact() && !state->maximum()->exact) return false;
  EncodeMaximumResponses(*state->maximum(), state->info().revision(),
                         [&](std::string message) { sink.Send(Frame::Of(std::move(message))); });
  return true;
}

absl::Status GetMaximum(HostedGraph& graph, const v1::GetMaximumRequest& request,
                        WallClock::time_point deadline, const Caller& caller, Sink& sink) {
  BICLIQUE_ASSIGN(const LargestQuery query, ToQuery(request, graph.config().budget));
  const WallClock::time_point give_up = GiveUpTime(deadline);
  std::shared_ptr<const GraphState> state = graph.state();
  // After a failed write there is no background search to wait for.
  while (AsksForOwnMaximum(request, *state)) {
    if (state->maximum()->exact || !request.wait_for_exact() || WallClock::now() >= give_up) {
      SendAtClientPace(*state->maximum(), state->info().revision(), sink);
      return absl::OkStatus();
    }
    if (!graph.writable()) break;
    BICLIQUE_TRY(graph.Check(caller));
    state = graph.AwaitState(*state,
                             std::min<WallClock::duration>(kWaitStep, give_up - WallClock::now()));
  }
  if (request.ring() == 0) BICLIQUE_TRY(RequireTracked(state->info(), v1::INDEX_MAXIMUM));
  return Search(graph, query, request.ring(), give_up, caller, sink);
}

absl::Status GetCore(HostedGraph& graph, const v1::GetCoreRequest& request, const Caller& caller,
                     Sink& sink) {
  if (request.alpha() < 1 || request.beta() < 1) {
    return Error(Code::kInvalidArgument, "alpha and beta must be at least 1, and are {} and {}",
                 request.alpha(), request.beta());
  }
  v1::GetCoreResponse head;
  VertexSets core;
  std::optional<FrozenGraph> frozen;
  const auto read = [&](const GraphState& state) -> absl::Status {
    BICLIQUE_TRY(RequireTracked(state.info(), v1::INDEX_CORES));
    if (!request.count_only()) frozen.emplace(state.view.Freeze());
    BICLIQUE_ASSIGN(core, state.view.Core({request.alpha(), request.beta()}));
    head.set_revision(state.info().revision());
    return absl::OkStatus();
  };
  BICLIQUE_TRY(graph.ReadInTurn(HostedGraph::Pass::kCores, caller, read));
  head.set_left_count(core[Side::kLeft].size());
  head.set_right_count(core[Side::kRight].size());

  std::string message = head.SerializeAsString();
  for (const Side side : {Side::kLeft, Side::kRight}) {
    if (!frozen) break;
    const int field = side == Side::kLeft ? v1::GetCoreResponse::kLeftFieldNumber
                                          : v1::GetCoreResponse::kRightFieldNumber;
    for (const VertexId vertex : core[side]) {
      if (message.size() >= kMessageBytes) {
        sink.Send(Frame::Of(std::exchange(message, head.SerializeAsString())));
        sink.AwaitRoom();
        BICLIQUE_TRY(graph.Check(caller));
      }
      wire::AppendBytes(field, frozen->labels().Name(vertex), message);
    }
  }
  sink.Send(Frame::Of(std::move(message)));
  return absl::OkStatus();
}

absl::StatusOr<v1::GetCoreNumbersResponse> GetCoreNumbers(HostedGraph& graph,
                                                          const v1::GetCoreNumbersRequest& request,
                                                          const Caller& caller) {
  const Side side = request.has_left() ? Side::kLeft : Side::kRight;
  const std::string& name = request.has_left() ? request.left() : request.right();
  if (name.empty()) return absl::InvalidArgumentError("name a left or a right vertex");
  v1::GetCoreNumbersResponse response;
  const auto read = [&](const GraphState& state) -> absl::Status {
    BICLIQUE_TRY(RequireTracked(state.info(), v1::INDEX_CORES));
    BICLIQUE_ASSIGN(const std::vector<CoreBounds> cores,
                    state.view.CoreNumbers(side, name, graph.ExecutionFor(caller)));
    response.set_revision(state.info().revision());
    for (const CoreBounds bounds : cores) {
      v1::CoreBounds& reported = *response.add_cores();
      reported.set_alpha(bounds.alpha);
      reported.set_beta(bounds.beta);
    }
    return absl::OkStatus();
  };
  BICLIQUE_TRY(graph.ReadInTurn(HostedGraph::Pass::kCores, caller, read));
  return response;
}

}  // namespace biclique::server

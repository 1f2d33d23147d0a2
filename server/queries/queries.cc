#include "server/queries/queries.h"

#include <utility>

#include "server/base/convert.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

absl::StatusOr<Detail> DetailOf(v1::WatchLevel level) {
  if (!v1::WatchLevel_IsValid(level)) {
    return Error(Code::kInvalidArgument,
                 "unknown watch level {}; use groups, counts, maximum or rings",
                 static_cast<int>(level));
  }
  // Any other level belongs to one index, which says what it takes.
  return level <= v1::WATCH_LEVEL_GROUPS   ? Detail::kGroups
         : level == v1::WATCH_LEVEL_COUNTS ? Detail::kCounts
                                           : Detail::kNothing;
}

// A watch of the rings takes notices alone, so it depends neither on the listing nor on its
// history.
bool TakesSteps(const v1::WatchRequest& request) {
  return request.level() != v1::WATCH_LEVEL_RINGS;
}

absl::Status CheckCursor(const v1::WatchRequest& request, const GraphState& state,
                         const History& history) {
  const v1::GraphInfo& info = state.info();
  const v1::Cursor& cursor = request.after();
  if (!cursor.history_id().empty() && cursor.history_id() != info.history_id()) {
    return Error(Code::kFailedPrecondition,
                 "the cursor is from another history than {}: the graph {} has been created again "
                 "or restored since, unless the id is mistyped; watch from a snapshot",
                 info.history_id(), Quote(info.name()));
  }
  BICLIQUE_TRY(
      history.CheckCursor(cursor.revision(), TakesSteps(request) && !request.has_every_seconds()));
  const storage::NoticePlace& last = LastNotice(state.record.last_notices(), v1::INDEX_RINGS);
  if (TakesSteps(request) || cursor.ring_sequence() >= last.sequence()) return absl::OkStatus();
  return history.ForEachNotice(v1::INDEX_RINGS, cursor.revision(), cursor.ring_sequence(),
                               info.revision(), [](const Notice&) { return false; });
}

v1::GetStatsResponse ToResponse(const HostedGraph& graph, const GraphState& state,
                                const EngineStats& stats) {
  v1::GetStatsResponse response;
  response.set_revision(state.info().revision());
  response.set_edges(stats.edges);
  response.set_left_vertices(stats.left_vertices);
  response.set_right_vertices(stats.right_vertices);
  response.mutable_memory()->set_adjacency(stats.adjacency_bytes);
  response.mutable_memory()->set_names(stats.name_bytes);
  response.mutable_memory()->set_times(stats.time_bytes);
  if (stats.clock != kNoTime) response.set_clock(ToSeconds(stats.clock));
  response.set_oldest_cursor(state.record.oldest_cursor());
  response.set_history_bytes(state.record.history_bytes());
  response.set_oldest_revision(state.record.past().oldest_revision());
  response.set_edge_history_bytes(state.record.past().bytes());
  for (const ServedIndex* index : graph.indexes()) index->AddStats(state, stats, response);
  return response;
}

}  // namespace

std::optional<v1::GetStatsResponse> KnownStats(const HostedGraph& graph) {
  const std::shared_ptr<const GraphState> state = graph.state();
  const std::optional<EngineStats> stats = state->view.KnownStats();
  return stats ? std::optional(ToResponse(graph, *state, *stats)) : std::nullopt;
}

absl::StatusOr<v1::GetStatsResponse> Stats(HostedGraph& graph, const Caller& caller) {
  v1::GetStatsResponse response;
  BICLIQUE_TRY(graph.ReadInTurn(HostedGraph::Pass::kStats, caller, [&](const GraphState& state) {
    response = ToResponse(graph, state, state.view.Stats());
    return absl::OkStatus();
  }));
  return response;
}

absl::StatusOr<v1::GetPositionsResponse> GetPositions(HostedGraph& graph,
                                                      const v1::GetPositionsRequest&,
                                                      const Caller&) {
  BICLIQUE_ASSIGN(const GraphStore::Pinned stored, graph.store().Pin());
  BICLIQUE_ASSIGN(const Positions positions, graph.store().ReadPositions(stored.pin));
  v1::GetPositionsResponse response;
  response.set_revision(stored.record.info().revision());
  response.mutable_positions()->insert(positions.begin(), positions.end());
  return response;
}

absl::StatusOr<v1::DescribeRevisionResponse> DescribeRevision(
    HostedGraph& graph, const v1::DescribeRevisionRequest& request, const Caller&) {
  const std::shared_ptr<const GraphState> state = graph.state();
  uint64_t revision = request.has_revision() ? request.revision() : state->info().revision();
  if (request.has_time()) {
    BICLIQUE_ASSIGN(revision, graph.past().Find(*state, request.time()));
  }
  v1::DescribeRevisionResponse response;
  BICLIQUE_ASSIGN(*response.mutable_info(), graph.past().Describe(*state, revision));
  return response;
}

std::optional<uint64_t> AwaitedBy(const v1::WatchRequest& request, const GraphState& state) {
  const uint64_t head = state.info().revision();
  const uint64_t wanted = request.has_snapshot() ? head : request.after().revision();
  const bool behind =
      wanted > ListedRevision(state.record) || (request.has_snapshot() && !state.listed());
  if (!behind || wanted > head || !TakesSteps(request)) return std::nullopt;
  return wanted;
}

absl::Status StartWatch(HostedGraph& graph, const v1::WatchRequest& request, const Caller& caller,
                        const std::shared_ptr<Sink>& sink, const std::string& replica) {
  std::shared_ptr<const GraphState> state = graph.state();
  if (request.has_after()) {
    BICLIQUE_TRY(CheckCursor(request, *state, graph.feed().history()));
  }
  if (AwaitedBy(request, *state)) {
    // A snapshot does not wait for the writes that came while it waited for its turn.
    BICLIQUE_ASSIGN(state, graph.AwaitListing(caller, request.after().revision()));
  }
  const v1::GraphInfo& info = state->info();
  const uint64_t head = TakesSteps(request) ? ListedRevision(state->record) : info.revision();
  const uint64_t cursor = request.has_after() ? request.after().revision() : head;
  auto subscriber = std::make_unique<Subscriber>(sink, Selection(request.filter()), cursor);
  BICLIQUE_ASSIGN(subscriber->detail, DetailOf(request.level()));

  subscriber->accepts = {.suspension = request.accepts_suspension() || request.has_every_seconds(),
                         .packed = request.accepts_packed_groups(),
                         .steps = request.accepts_steps()};
  NewWatch watch = {request, graph, *state, caller, *subscriber};
  watch.start.set_history_id(info.history_id());
  *watch.start.mutable_options() = info.options();
  watch.start.set_replica(replica);
  for (const ServedIndex* index : graph.indexes()) BICLIQUE_TRY(index->Subscribe(watch));
  v1::WatchEvent event;
  *event.mutable_start() = watch.start;
  subscriber->events.Add(cursor, event);
  for (const ServedIndex* index : graph.indexes()) BICLIQUE_TRY(index->Greet(watch));
  if (request.has_snapshot())
    subscriber->events.Commit(cursor, cursor, {watch.snapshot_groups}, /*record=*/nullptr);
  subscriber->events.Flush();
  graph.feed().Subscribe(std::move(subscriber));
  return absl::OkStatus();
}

}  // namespace biclique::server

#include "server/queries/queries.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/base/text.h"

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

absl::Status CheckCursor(const v1::Cursor& cursor, const v1::GraphInfo& info,
                         const History& history) {
  if (!cursor.history_id().empty() && cursor.history_id() != info.history_id()) {
    return Error(Code::kFailedPrecondition,
                 "the cursor is from another history: the graph {} has been created again or "
                 "restored since; watch from a snapshot",
                 Quote(info.name()));
  }
  return history.CheckCursor(cursor.revision());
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
  for (const ServedIndex* index : graph.indexes()) index->AddStats(state, stats, response);
  return response;
}

// Visits the edges of one revision, having set `revision`. Only the store has their times.
absl::Status ForEachEdge(HostedGraph& graph, uint64_t& revision, EdgeVisitor visit) {
  const std::shared_ptr<const GraphState> state = graph.state();
  if (!state->view.options().has_times()) {
    revision = state->info().revision();
    return state->view.Freeze().ForEachEdge(
        [&](std::string_view left, std::string_view right) { return visit({left, right}); });
  }
  BICLIQUE_ASSIGN(const GraphStore::Pinned stored, graph.store().Pin());
  revision = stored.record.info().revision();
  return graph.store().ForEachEdge(stored, visit);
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

absl::Status ExportEdges(HostedGraph& graph, const v1::ExportEdgesRequest& request,
                         const Caller& caller, Sink& sink) {
  constexpr size_t kMessageBytes = size_t{1} << 20;
  constexpr size_t kFramingBytes = 24;
  v1::ExportEdgesResponse response;
  absl::flat_hash_set<std::string_view> left(request.left().begin(), request.left().end());
  absl::flat_hash_set<std::string_view> right(request.right().begin(), request.right().end());
  if (IsGeneral(graph.state()->info())) {
    left.merge(right);
    right = left;
  }
  const bool all = left.empty() && right.empty();
  size_t bytes = 0;
  uint64_t revision = 0;
  const auto flush = [&] {
    response.set_revision(revision);
    sink.Send(Frame::Of(response.SerializeAsString()));
    response.clear_edges();
  };
  const auto send = [&](const EdgeUpdate& edge) {
    if (!all && !left.contains(edge.left) && !right.contains(edge.right)) return absl::OkStatus();
    v1::EdgeUpdate& copy = *response.add_edges();
    copy.mutable_left()->assign(edge.left);
    copy.mutable_right()->assign(edge.right);
    if (edge.time != kNoTime) copy.set_time(ToSeconds(edge.time));
    bytes += edge.left.size() + edge.right.size() + kFramingBytes;
    if (bytes < kMessageBytes) return absl::OkStatus();
    flush();
    bytes = 0;
    sink.AwaitRoom();
    return graph.Check(caller);
  };
  BICLIQUE_TRY(ForEachEdge(graph, revision, send));
  flush();
  return absl::OkStatus();
}

std::optional<uint64_t> AwaitedBy(const v1::WatchRequest& request, const GraphState& state) {
  const uint64_t head = state.info().revision();
  const uint64_t wanted = request.has_snapshot() ? head : request.after().revision();
  const bool behind =
      wanted > ListedRevision(state.record) || (request.has_snapshot() && !state.listed());
  if (!behind || wanted > head || request.level() == v1::WATCH_LEVEL_RINGS) return std::nullopt;
  return wanted;
}

absl::Status StartWatch(HostedGraph& graph, const v1::WatchRequest& request, const Caller& caller,
                        const std::shared_ptr<Sink>& sink, const std::string& replica) {
  std::shared_ptr<const GraphState> state = graph.state();
  if (request.has_after()) {
    BICLIQUE_TRY(CheckCursor(request.after(), state->info(), graph.feed().history()));
  }
  const bool of_steps = request.level() != v1::WATCH_LEVEL_RINGS;
  if (AwaitedBy(request, *state)) {
    // A snapshot does not wait for the writes that came while it waited for its turn.
    BICLIQUE_ASSIGN(state, graph.AwaitListing(caller, request.after().revision()));
  }
  const v1::GraphInfo& info = state->info();
  const uint64_t head = of_steps ? ListedRevision(state->record) : info.revision();
  const uint64_t cursor = request.has_after() ? request.after().revision() : head;
  auto subscriber =
      std::make_unique<Subscriber>(sink, Selection(request.filter(), IsGeneral(info)), cursor);
  BICLIQUE_ASSIGN(subscriber->detail, DetailOf(request.level()));

  subscriber->accepts_steps = request.accepts_steps();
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
    subscriber->events.Commit(cursor, cursor, watch.snapshot_groups, 0, /*record=*/nullptr);
  subscriber->events.Flush();
  graph.feed().Subscribe(std::move(subscriber));
  return absl::OkStatus();
}

}  // namespace biclique::server

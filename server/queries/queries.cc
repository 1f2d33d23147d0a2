#include "server/queries/queries.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/base/text.h"
#include "server/feed/group_encoder.h"
#include "server/feed/maximum_encoder.h"
#include "server/queries/ring_queries.h"

namespace biclique::server {
namespace {

bool IsGeneral(const v1::GraphInfo& info) {
  return info.options().kind() == v1::GRAPH_KIND_GENERAL;
}

v1::Index IndexOf(Family family) {
  return family == Family::kCliques ? v1::INDEX_CLIQUES : v1::INDEX_BICLIQUES;
}

absl::StatusOr<GroupQuery> ToQuery(const v1::GroupFilter& filter, const v1::GraphInfo& info,
                                   uint64_t limit) {
  if (!v1::GroupFamily_IsValid(filter.family())) {
    return Error(Code::kInvalidArgument, "unknown group family {}; use bicliques or cliques",
                 static_cast<int>(filter.family()));
  }
  if (IsGeneral(info) && (filter.min_left() != 0 || filter.min_right() != 0)) {
    return absl::InvalidArgumentError("a general graph has no left and right; use --min-size");
  }
  if (!IsGeneral(info) && filter.min_size() != 0) {
    return absl::InvalidArgumentError(
        "--min-size is for general graphs; use --min-left and --min-right");
  }
  GroupQuery query{.min_left = filter.min_left(),
                   .min_right = filter.min_right(),
                   .min_size = filter.min_size(),
                   .left = {filter.left().begin(), filter.left().end()},
                   .right = {filter.right().begin(), filter.right().end()},
                   .limit = limit};
  if (std::ranges::count(query.left, "") + std::ranges::count(query.right, "") > 0) {
    return absl::InvalidArgumentError("a vertex name in the filter is empty");
  }
  if (filter.family() != v1::GROUP_FAMILY_UNSPECIFIED) {
    query.family =
        filter.family() == v1::GROUP_FAMILY_CLIQUES ? Family::kCliques : Family::kBicliques;
  }
  return query;
}

// One revision, frozen for searches.
struct View {
  static absl::StatusOr<View> Of(const GraphState& state, uint64_t ring) {
    BICLIQUE_ASSIGN(FrozenGraph graph, FreezeWithin(state, ring));
    return View{state.info(), std::move(graph), ring};
  }

  // The groups of a ring or a suspended graph are not known to be few, so searches are bounded.
  bool bounded() const { return ring != 0 || info.suspended(); }

  v1::GraphInfo info;
  FrozenGraph graph;
  uint64_t ring = 0;
};

absl::StatusOr<GroupCount> Count(const View& view, GroupQuery query, const Budget& budget,
                                 const Execution& execution) {
  if (!view.bounded()) return view.graph.Count(query, execution);
  const std::string remedy = fmt::format("{}give higher minimum sizes, a vertex or a --limit",
                                         view.ring == 0 ? "alter the graph to --keep N, or " : "");
  const GraphOptions& own = view.graph.options();
  if (view.ring == 0 && query.limit == 0 && query.left.empty() && query.right.empty() &&
      query.min_left <= own.min_left && query.min_right <= own.min_right &&
      query.min_size <= own.min_size) {
    return Error(Code::kFailedPrecondition, "the listing of the graph {} is suspended: {}; {}",
                 Quote(view.info.name()), view.info.suspension_reason(), remedy);
  }
  // A search takes no memory, so even the tightest budget leaves it a second or so.
  query.max_work = std::max<uint64_t>(budget.max_work, 1'000'000'000);
  const uint64_t most = std::max<uint64_t>(budget.max_groups, 1'000'000);
  const bool capped = query.limit == 0 || query.limit > most;
  if (capped) query.limit = most;
  absl::StatusOr<GroupCount> count = view.graph.Count(query, execution);
  if (count.ok() ? !(capped && count->truncated) : !absl::IsResourceExhausted(count.status())) {
    return count;
  }
  return Error(
      Code::kResourceExhausted, "{}: it {}; {}",
      view.ring != 0
          ? fmt::format("the search within the ring {} is too large", view.ring)
          : fmt::format(
                "the listing of the graph {} is suspended, and this search is too large as well",
                Quote(view.info.name())),
      count.ok() ? fmt::format("finds more than {} groups (--max-groups)", most)
                 : fmt::format("takes more than {} steps (--max-work)", query.max_work),
      remedy);
}

// Encodes the answer to `query` for `output`, which sends it to `sink`, at the client's pace.
absl::StatusOr<GroupCount> StreamGroups(const View& view, const GroupQuery& query,
                                        Execution execution, GroupEncoder::Envelope envelope,
                                        Sink& sink, std::function<void(std::string)> output) {
  BICLIQUE_ASSIGN(const Family family, view.graph.FamilyOf(query));
  const Labels& labels = view.graph.labels();
  GroupEncoder encoder;
  encoder.Begin({.envelope = envelope,
                 .revision = view.info.revision(),
                 .family = ToProto(family),
                 .vertices = labels.size(),
                 .name = [&](VertexId vertex) { return labels.Name(vertex); },
                 .output =
                     [&](std::string message) {
                       sink.AwaitRoom();
                       output(std::move(message));
                     }});
  const auto encode = [&](std::span<const Group> groups) {
    for (const Group& group : groups) {
      encoder.Add(group.left(), group.right(), labels.Id(group), v1::FATE_ADDED);
    }
    return execution.interrupt();
  };
  // A slow client must not hold the threads that the writers share.
  execution.threads = 1;
  BICLIQUE_ASSIGN(const GroupCount count, view.graph.List(query, execution, encode));
  encoder.End();
  return count;
}

// Returns the number of groups.
absl::StatusOr<uint64_t> SendSnapshotGroups(const View& view, GroupQuery query,
                                            const Execution& execution, Subscriber& subscriber) {
  EventWriter& events = subscriber.events;
  const auto send = [&](std::string part) {
    events.Groups(std::make_shared<const std::string>(std::move(part)));
  };
  uint64_t added = 0;
  for (const Family family : {Family::kBicliques, Family::kCliques}) {
    if (!Tracks(view.info, IndexOf(family)) || !subscriber.selection.Wants(ToProto(family)))
      continue;
    query.family = family;
    BICLIQUE_ASSIGN(const GroupCount count,
                    subscriber.counts_only
                        ? view.graph.Count(query, execution)
                        : StreamGroups(view, query, execution, GroupEncoder::Envelope::kWatch,
                                       events.sink(), send));
    added += count.count;
  }
  return added;
}

// In a watch, FAILED_PRECONDITION is kept for a cursor from another history.
absl::Status CheckWatchable(const v1::GraphInfo& info, v1::Index index) {
  const absl::Status tracked = RequireTracked(info, index);
  return tracked.ok() ? tracked : absl::InvalidArgumentError(tracked.message());
}

absl::Status CheckLevel(const v1::WatchRequest& request, const v1::GraphInfo& info) {
  if (!v1::WatchLevel_IsValid(request.level())) {
    return Error(Code::kInvalidArgument,
                 "unknown watch level {}; use groups, counts, maximum or rings",
                 static_cast<int>(request.level()));
  }
  if (request.filter().ring() != 0) {
    return absl::InvalidArgumentError("a watch cannot be limited to a ring; list it instead");
  }
  if (request.level() == v1::WATCH_LEVEL_RINGS) {
    if (request.filter().ByteSizeLong() != 0 || std::isnan(request.min_ring_score())) {
      return absl::InvalidArgumentError("a watch of the rings takes only a least score");
    }
    return CheckWatchable(info, v1::INDEX_RINGS);
  }
  if (request.level() != v1::WATCH_LEVEL_MAXIMUM) return absl::OkStatus();
  if (request.filter().ByteSizeLong() != 0) {
    return absl::InvalidArgumentError(
        "a watch of the maximum takes no filter; it follows the graph's own minimum sizes");
  }
  return CheckWatchable(info, v1::INDEX_MAXIMUM);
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

// Those that held when `revision` was committed.
v1::EffectiveSizes SizesAt(uint64_t revision, const GraphState& state, const History& history) {
  if (revision == state.info().revision()) return state.committed_sizes();
  // The watch fails by itself if this is unreadable. Format 2 has no sizes in it.
  const absl::StatusOr<storage::RevisionRecord> next = history.Record(revision + 1);
  return next.ok() && next->has_sizes_before() ? next->sizes_before() : state.info().effective();
}

v1::GetStatsResponse ToResponse(const GraphState& state, const EngineStats& stats) {
  v1::GetStatsResponse response;
  response.set_revision(state.info().revision());
  response.set_suspended(stats.suspended);
  response.set_suspension_reason(stats.suspension_reason);
  *response.mutable_effective() = ToProto(stats.effective);
  response.set_edges(stats.edges);
  response.set_left_vertices(stats.left_vertices);
  response.set_right_vertices(stats.right_vertices);
  if (stats.bicliques) response.set_bicliques(*stats.bicliques);
  if (stats.cliques) response.set_cliques(*stats.cliques);
  response.mutable_memory()->set_adjacency(stats.adjacency_bytes);
  response.mutable_memory()->set_names(stats.name_bytes);
  response.mutable_memory()->set_signatures(stats.signature_bytes);
  response.mutable_memory()->set_cores(stats.core_bytes);
  response.mutable_memory()->set_times(stats.time_bytes);
  if (stats.clock != kNoTime) response.set_clock(ToSeconds(stats.clock));
  if (stats.degeneracy) response.set_degeneracy(*stats.degeneracy);
  if (state.maximum() != nullptr) *response.mutable_maximum() = Summarize(*state.maximum());
  if (stats.rings) response.set_rings(*stats.rings);
  response.set_rings_lag(state.rings_lag());
  response.set_oldest_cursor(state.record.oldest_cursor());
  response.set_history_bytes(state.record.history_bytes());
  return response;
}

// Visits the edges of one revision, having set `revision`. Only the store has their times.
absl::Status ForEachEdge(HostedGraph& graph, uint64_t& revision, EdgeVisitor visit) {
  const std::shared_ptr<const GraphState> state = graph.state();
  if (state->view.options().window == 0) {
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
  return stats ? std::optional(ToResponse(*state, *stats)) : std::nullopt;
}

absl::StatusOr<v1::GetStatsResponse> Stats(HostedGraph& graph, const Caller& caller) {
  v1::GetStatsResponse response;
  BICLIQUE_TRY(graph.ReadInTurn(HostedGraph::Pass::kStats, caller, [&](const GraphState& state) {
    response = ToResponse(state, state.view.Stats());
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

absl::StatusOr<v1::CountGroupsResponse> CountGroups(HostedGraph& graph,
                                                    const v1::CountGroupsRequest& request,
                                                    const Caller& caller) {
  BICLIQUE_ASSIGN(const View view, View::Of(*graph.state(), request.filter().ring()));
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), view.info, request.limit()));
  BICLIQUE_ASSIGN(const GroupCount count,
                  Count(view, query, graph.config().budget, graph.ExecutionFor(caller)));
  v1::CountGroupsResponse response;
  response.set_revision(view.info.revision());
  response.set_count(count.count);
  response.set_truncated(count.truncated);
  if (count.effective) *response.mutable_effective() = ToProto(*count.effective);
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

absl::Status ListGroups(HostedGraph& graph, const v1::ListGroupsRequest& request,
                        const Caller& caller, Sink& sink) {
  BICLIQUE_ASSIGN(const View view, View::Of(*graph.state(), request.filter().ring()));
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), view.info, request.limit()));
  if (view.bounded()) {
    // Counting is far quicker than sending, and spares the client a list that never ends.
    BICLIQUE_TRY(Count(view, query, graph.config().budget, graph.ExecutionFor(caller)).status());
  }
  BICLIQUE_ASSIGN(
      const GroupCount count,
      StreamGroups(view, query, graph.ExecutionFor(caller), GroupEncoder::Envelope::kList, sink,
                   [&](std::string message) { sink.Send(Frame::Of(std::move(message))); }));
  if (count.truncated || count.count == 0 || count.effective) {
    v1::ListGroupsResponse last;
    last.set_revision(view.info.revision());
    last.set_truncated(count.truncated);
    if (count.effective) *last.mutable_effective() = ToProto(*count.effective);
    sink.Send(Frame::Of(last.SerializeAsString()));
  }
  return absl::OkStatus();
}

absl::Status StartWatch(HostedGraph& graph, const v1::WatchRequest& request, const Caller& caller,
                        const std::shared_ptr<Sink>& sink, const std::string& replica) {
  const std::shared_ptr<const GraphState> state = graph.state();
  const v1::GraphInfo& info = state->info();
  const std::shared_ptr<const Largest>& maximum = state->maximum();

  BICLIQUE_TRY(CheckLevel(request, info));
  if (request.has_after()) {
    BICLIQUE_TRY(CheckCursor(request.after(), info, graph.feed().history()));
  }
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), info, /*limit=*/0));
  if (query.family) BICLIQUE_TRY(CheckWatchable(info, IndexOf(*query.family)));

  const uint64_t cursor = request.has_after() ? request.after().revision() : info.revision();
  auto subscriber = std::make_unique<Subscriber>(sink, Selection(request.filter(), IsGeneral(info)),
                                                 request.level(), cursor);
  subscriber->accepts_suspension = request.accepts_suspension();
  subscriber->accepts_packed = request.accepts_packed_groups();
  subscriber->accepts_sizes = request.accepts_sizes();
  if (!request.has_after()) {
    subscriber->known_maximum = maximum;
    if (!info.suspended()) subscriber->listed_at = {cursor, state->view.sizes().effective};
  }
  EventWriter& events = subscriber->events;
  if (subscriber->rings_only) {
    subscriber->min_ring_score = request.min_ring_score();
    subscriber->ring_sequence =
        request.has_after() ? request.after().ring_sequence() : state->record.last_ring_sequence();
  }
  events.Start(
      cursor, info,
      request.has_after() ? SizesAt(cursor, *state, graph.feed().history()) : info.effective(),
      subscriber->ring_sequence, replica);
  if (request.has_after() && !replica.empty() && info.options().has_keep() &&
      !request.accepts_sizes()) {
    // It may come from a replica with another size, and cannot tell.
    subscriber->TellResumed(cursor, StandaloneReset(state->view));
  }
  if (info.suspended() && cursor == info.revision()) {
    BICLIQUE_TRY(subscriber->TellSuspended(cursor, info.suspension_reason(),
                                           /*standalone=*/!request.has_snapshot()));
  }
  events.Flush();
  if (request.has_snapshot()) {
    uint64_t added = 0;
    if (subscriber->rings_only) {
      SendRingSnapshot(*state, *subscriber);
    } else if (!subscriber->maximum_only && !info.suspended()) {
      BICLIQUE_ASSIGN(added, SendSnapshotGroups({info, state->view.Freeze()}, query,
                                                graph.ExecutionFor(caller), *subscriber));
    }
    if (maximum != nullptr && subscriber->wants_maximum()) {
      events.Groups(EncodeMaximumEvents(*maximum, cursor, /*standalone=*/false));
    }
    events.Commit(cursor, added, 0, /*snapshot=*/true);
    events.Flush();
  }
  graph.feed().Subscribe(std::move(subscriber));
  return absl::OkStatus();
}

}  // namespace biclique::server

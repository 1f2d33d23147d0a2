#include "server/graphs/queries.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "server/base/status.h"
#include "server/base/text.h"
#include "server/feed/group_encoder.h"
#include "server/feed/maximum_encoder.h"
#include "server/graphs/convert.h"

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
    return Error(Code::kInvalidArgument, "unknown watch level {}; use groups, counts or maximum",
                 static_cast<int>(request.level()));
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

}  // namespace

v1::GetStatsResponse Stats(const HostedGraph& graph) {
  const std::shared_ptr<const GraphState> state = graph.state();
  const EngineStats& stats = state->stats;
  v1::GetStatsResponse response;
  response.set_revision(state->info().revision());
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
  if (state->maximum != nullptr) *response.mutable_maximum() = Summarize(*state->maximum);
  response.set_oldest_cursor(state->record.oldest_cursor());
  response.set_history_bytes(state->record.history_bytes());
  return response;
}

absl::StatusOr<v1::CountGroupsResponse> CountGroups(HostedGraph& graph,
                                                    const v1::CountGroupsRequest& request,
                                                    const Caller& caller) {
  BICLIQUE_ASSIGN(const std::shared_ptr<const View> view, graph.CurrentView(caller));
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), view->info, request.limit()));
  BICLIQUE_ASSIGN(const GroupCount count, view->graph.Count(query, graph.ExecutionFor(caller)));
  v1::CountGroupsResponse response;
  response.set_revision(view->info.revision());
  response.set_count(count.count);
  response.set_truncated(count.truncated);
  return response;
}

absl::StatusOr<v1::VerifyResponse> Verify(HostedGraph& graph, const Caller& caller) {
  BICLIQUE_ASSIGN(const HostedGraph::PreparedAudit audit, graph.PrepareAudit(caller));
  BICLIQUE_ASSIGN(const std::vector<IndexCheck> checks, audit.run(graph.ExecutionFor(caller)));
  v1::VerifyResponse response;
  response.set_revision(audit.revision);
  response.set_equal(std::ranges::all_of(checks, &IndexCheck::equal));
  for (const IndexCheck& check : checks) {
    v1::IndexCheck& reported = *response.add_checks();
    reported.set_index(ToProto(check.index));
    reported.set_equal(check.equal);
    reported.set_detail(check.detail);
  }
  return response;
}

absl::Status ExportEdges(HostedGraph& graph, const v1::ExportEdgesRequest& request,
                         const Caller& caller, Sink& sink) {
  constexpr size_t kMessageBytes = size_t{1} << 20;
  constexpr size_t kFramingBytes = 24;
  v1::ExportEdgesResponse response;
  EdgeList edges;
  bool general = false;
  BICLIQUE_TRY(graph.Read(caller, [&](Engine& engine, const v1::GraphInfo& info) {
    response.set_revision(info.revision());
    edges = engine.ListEdges();
    general = IsGeneral(info);
    return absl::OkStatus();
  }));
  absl::flat_hash_set<std::string_view> left(request.left().begin(), request.left().end());
  absl::flat_hash_set<std::string_view> right(request.right().begin(), request.right().end());
  if (general) {
    left.merge(right);
    right = left;
  }
  const bool all = left.empty() && right.empty();
  size_t bytes = 0;
  const auto send = [&](const EdgeUpdate& edge) {
    if (!all && !left.contains(edge.left) && !right.contains(edge.right)) return absl::OkStatus();
    v1::EdgeUpdate& copy = *response.add_edges();
    copy.mutable_left()->assign(edge.left);
    copy.mutable_right()->assign(edge.right);
    if (edge.time != kNoTime) copy.set_time(ToSeconds(edge.time));
    bytes += edge.left.size() + edge.right.size() + kFramingBytes;
    if (bytes < kMessageBytes) return absl::OkStatus();
    sink.Send(Frame::Of(response.SerializeAsString()));
    response.clear_edges();
    bytes = 0;
    sink.AwaitRoom();
    return graph.Check(caller);
  };
  BICLIQUE_TRY(edges(send));
  sink.Send(Frame::Of(response.SerializeAsString()));
  return absl::OkStatus();
}

absl::Status ListGroups(HostedGraph& graph, const v1::ListGroupsRequest& request,
                        const Caller& caller, Sink& sink) {
  BICLIQUE_ASSIGN(const std::shared_ptr<const View> view, graph.CurrentView(caller));
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), view->info, request.limit()));
  BICLIQUE_ASSIGN(
      const GroupCount count,
      StreamGroups(*view, query, graph.ExecutionFor(caller), GroupEncoder::Envelope::kList, sink,
                   [&](std::string message) { sink.Send(Frame::Of(std::move(message))); }));
  if (count.truncated || count.count == 0) {
    v1::ListGroupsResponse last;
    last.set_revision(view->info.revision());
    last.set_truncated(count.truncated);
    sink.Send(Frame::Of(last.SerializeAsString()));
  }
  return absl::OkStatus();
}

absl::Status StartWatch(HostedGraph& graph, const v1::WatchRequest& request, const Caller& caller,
                        const std::shared_ptr<Sink>& sink) {
  std::shared_ptr<const View> view;
  if (request.has_snapshot() && request.level() != v1::WATCH_LEVEL_MAXIMUM) {
    BICLIQUE_ASSIGN(view, graph.CurrentView(caller));
  }
  const std::shared_ptr<const GraphState> state = graph.state();
  const bool behind = view != nullptr && view->info.revision() != state->info().revision();
  const v1::GraphInfo& info = behind ? view->info : state->info();
  const std::shared_ptr<const Largest>& maximum = behind ? view->maximum : state->maximum;

  BICLIQUE_TRY(CheckLevel(request, info));
  if (request.has_after()) {
    BICLIQUE_TRY(CheckCursor(request.after(), info, graph.feed().history()));
  }
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), info, /*limit=*/0));
  if (query.family) BICLIQUE_TRY(CheckWatchable(info, IndexOf(*query.family)));

  const uint64_t cursor = request.has_after() ? request.after().revision() : info.revision();
  auto subscriber = std::make_unique<Subscriber>(sink, Selection(request.filter(), IsGeneral(info)),
                                                 request.level(), cursor);
  if (!request.has_after()) subscriber->known_maximum = maximum;
  EventWriter& events = subscriber->events;
  events.Start(cursor, info);
  events.Flush();
  if (request.has_snapshot()) {
    uint64_t added = 0;
    if (view != nullptr) {
      BICLIQUE_ASSIGN(added,
                      SendSnapshotGroups(*view, query, graph.ExecutionFor(caller), *subscriber));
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

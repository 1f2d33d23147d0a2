#include "server/queries/groups.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "core/graph_diff.h"
#include "proto/shapes.h"
#include "server/base/convert.h"
#include "server/base/query_limits.h"
#include "server/base/status.h"
#include "server/encoding/paired_groups.h"
#include "server/queries/queries.h"
#include "server/queries/rings.h"

namespace biclique::server {
namespace {

// The groups of a ring, or of a revision that was not listed, are not known to be few. So searches
// for them are bounded.
bool IsBounded(const GraphView& view, uint64_t ring) {
  return ring != 0 || view.info.suspended() || view.skipped;
}

std::string WhyUnlisted(const GraphView& view) {
  return fmt::format("the listing of the graph {} {}", Quote(view.info.name()),
                     !view.info.suspended() ? "has passed over that revision"
                     : view.past            ? "was suspended"
                                            : "is suspended");
}

// Waits until the effective sizes of `revision` are known, unless that is in the future.
absl::Status AwaitSizes(const HostedGraph& graph, uint64_t revision, const Caller& caller) {
  const std::shared_ptr<const GraphState> state = graph.state();
  if (revision <= ListedRevision(state->record) || revision > state->info().revision())
    return absl::OkStatus();
  graph.AwaitListing(caller, revision).IgnoreError();  // After a failed write, the last ones stay.
  return graph.Check(caller);
}

absl::StatusOr<GraphView> ViewFor(HostedGraph& graph, const auto& request, const Caller& caller) {
  const uint64_t ring = request.filter().ring();
  if (ring == 0 && !request.has_at()) {
    const auto state = graph.AwaitListing(caller);
    // After a failed write, a listing in the background stands still.
    if (!graph.writable().ok() && graph.state()->view.options().defers_groups())
      return graph.ViewAt(graph.state()->info().revision(), caller);
    BICLIQUE_TRY(state.status());
    return ListedView(**state);
  }
  if (ring != 0) return ViewWithin(graph, ring, AtOf(request), caller);
  BICLIQUE_TRY(AwaitSizes(graph, request.at(), caller));
  BICLIQUE_ASSIGN(GraphView view, graph.ViewAt(request.at(), caller));
  if (!Tracks(view.info, v1::INDEX_CLIQUES) ||
      request.filter().family() == v1::GROUP_FAMILY_BICLIQUES)
    BICLIQUE_TRY(RequireTracked(view.info, v1::INDEX_BICLIQUES, Tense::kPast));
  return view;
}

absl::StatusOr<GroupCount> Count(const GraphView& view, uint64_t ring, GroupQuery query,
                                 const Budget& budget, const Execution& execution,
                                 bool takes_limit = true) {
  if (!IsBounded(view, ring)) return view.graph.Count(query, execution);
  const std::string remedy =
      fmt::format("{}give higher minimum sizes{}",
                  ring == 0 && !view.past ? "alter the graph to --keep N, or " : "",
                  takes_limit ? ", a vertex or a --limit" : " or a vertex");
  const GraphOptions& own = view.graph.options();
  if (ring == 0 && view.info.suspended() && query.limit == 0 && query.left.empty() &&
      query.right.empty() && !query.any && query.min_left <= own.min_left &&
      query.min_right <= own.min_right && query.min_size <= own.min_size) {
    return Error(Code::kFailedPrecondition, "{}: {}; to search revision {}, {}", WhyUnlisted(view),
                 view.info.suspension_reason(), view.info.revision(), remedy);
  }
  query.max_work = MostWork(budget);
  const uint64_t most = MostGroups(budget);
  const bool capped = query.limit == 0 || query.limit > most;
  if (capped) query.limit = most;
  absl::StatusOr<GroupCount> count = view.graph.Count(query, execution);
  if (count.ok() ? !(capped && count->truncated) : !absl::IsResourceExhausted(count.status())) {
    return count;
  }
  return Error(Code::kResourceExhausted, "{}: it {}; {}",
               ring != 0 ? fmt::format("the search within the ring {} is too large", ring)
                         : WhyUnlisted(view) + ", and this search is too large as well",
               count.ok() ? fmt::format("finds more than {} groups (--max-groups)", most)
                          : fmt::format("takes more than {} steps (--max-work)", query.max_work),
               remedy);
}

using Output = std::function<void(std::string)>;

Output SendTo(Sink& sink) { return std::bind_front(&Sink::SendWhenRoom, &sink); }

GroupEncoder::Run RunOf(GroupEncoder::Envelope envelope, uint64_t revision, Family family,
                        const Labels& labels, const GroupShape& shape, Output output) {
  return {.envelope = envelope,
          .revision = revision,
          .family = ToProto(family),
          .vertices = labels.size(),
          .name = [&labels](VertexId vertex) { return labels.Name(vertex); },
          .output = std::move(output),
          .shape = shape};
}

// Or its key, if the shape asks for that.
GroupId IdOf(const Group& group, const Labels& labels, const GroupShape& shape) {
  return labels.IdOf(shape.by ? SumOfKeys(labels.keys(), group[*shape.by]) : group.signature);
}

absl::StatusOr<GroupCount> StreamGroups(const GraphView& view, const GroupQuery& query,
                                        const GroupShape& shape, Execution execution,
                                        GroupEncoder::Envelope envelope, Output output) {
  BICLIQUE_ASSIGN(const Family family, view.graph.FamilyOf(query));
  const Labels& labels = view.graph.labels();
  GroupEncoder encoder;
  encoder.Begin(RunOf(envelope, view.info.revision(), family, labels, shape, std::move(output)));
  const auto encode = [&](std::span<const Group> groups) {
    for (const Group& group : groups) {
      encoder.Add(group.left(), group.right(), IdOf(group, labels, shape), v1::FATE_ADDED);
    }
    return execution.interrupt();
  };
  // A slow client must not hold the threads that the writers share.
  execution.threads = 1;
  BICLIQUE_ASSIGN(const GroupCount count, view.graph.List(query, execution, encode));
  encoder.End();
  return count;
}

// `run` need not name the members.
void EncodePaired(PairedGroups& paired, GroupEncoder::Run run, GroupEncoder& encoder,
                  ChangeCounts& counts) {
  paired.Finish();
  const GroupTable& table = paired.table();
  run.vertices = table.names.size();
  run.name = [&table](VertexId vertex) { return table.names[vertex]; };
  encoder.Begin(std::move(run));
  std::vector<uint32_t> all(table.groups.size());
  std::iota(all.begin(), all.end(), 0);
  EncodeEntries(table, all, /*ids=*/nullptr, &encoder, counts);
}

// The families that a diff compares: the query's, or else all that either revision tracks. The
// groups of one that `to` does not track would all leave, for none of the reasons that a diff has.
absl::StatusOr<std::vector<Family>> FamiliesFor(const GroupQuery& query, const GraphView& from,
                                                const GraphView& to) {
  std::vector<Family> families;
  for (const Family family : {Family::kBicliques, Family::kCliques}) {
    const bool tracked = Tracks(from.info, IndexOf(family)) || Tracks(to.info, IndexOf(family));
    if (query.family ? query.family != family : !tracked) continue;
    BICLIQUE_TRY(RequireTracked(to.info, IndexOf(family), Tense::kPast));
    families.push_back(family);
  }
  if (families.empty()) BICLIQUE_TRY(RequireTracked(to.info, v1::INDEX_BICLIQUES, Tense::kPast));
  return families;
}

}  // namespace

v1::Index IndexOf(Family family) {
  return family == Family::kCliques ? v1::INDEX_CLIQUES : v1::INDEX_BICLIQUES;
}

absl::Status CheckFilter(const v1::GroupFilter& filter, const v1::GraphInfo& info) {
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
  if (!v1::Side_IsValid(filter.by()) || !v1::Side_IsValid(filter.omit())) {
    return absl::InvalidArgumentError("unknown side; --by and --omit take left or right");
  }
  BICLIQUE_TRY(CheckShapeFits(FromProto(info.options()).kind, api::ShapeOf(filter)));
  const auto check = [](const auto& list) {
    constexpr int kLongestList = 1'000'000;
    if (list.left_size() + list.right_size() > kLongestList) {
      return Error(Code::kInvalidArgument, "a list in the filter has {} names; give at most {}",
                   list.left_size() + list.right_size(), kLongestList);
    }
    const auto has_empty = [](const auto& names) {
      return std::count(names.begin(), names.end(), "") > 0;
    };
    return has_empty(list.left()) || has_empty(list.right())
               ? absl::InvalidArgumentError("a vertex name in the filter is empty")
               : absl::OkStatus();
  };
  BICLIQUE_TRY(check(filter));
  BICLIQUE_TRY(check(filter.any()));
  return check(filter.without());
}

absl::StatusOr<GroupQuery> ToQuery(const v1::GroupFilter& filter, const v1::GraphInfo& info,
                                   uint64_t limit) {
  BICLIQUE_TRY(CheckFilter(filter, info));
  const auto names = [](const v1::VertexList& list) {
    return VertexNames{std::vector<std::string>(list.left().begin(), list.left().end()),
                       std::vector<std::string>(list.right().begin(), list.right().end())};
  };
  GroupQuery query{.min_left = filter.min_left(),
                   .min_right = filter.min_right(),
                   .min_size = filter.min_size(),
                   .left = {filter.left().begin(), filter.left().end()},
                   .right = {filter.right().begin(), filter.right().end()},
                   .limit = limit,
                   .without = names(filter.without())};
  if (filter.has_any()) query.any = names(filter.any());
  if (filter.family() != v1::GROUP_FAMILY_UNSPECIFIED) {
    query.family =
        filter.family() == v1::GROUP_FAMILY_CLIQUES ? Family::kCliques : Family::kBicliques;
  }
  return query;
}

GraphView ListedView(const GraphState& state) {
  GraphView view = {state.info(), state.listed()->Freeze()};
  view.info.set_revision(state.listed()->revision());
  return view;
}

absl::StatusOr<uint64_t> SendSnapshotGroups(const GraphView& view, GroupQuery query,
                                            const Execution& execution, Subscriber& subscriber) {
  EventWriter& events = subscriber.events;
  const auto send = [&](std::string part) {
    events.sink().AwaitRoom();
    events.Encoded(std::make_shared<const std::string>(std::move(part)));
  };
  uint64_t added = 0;
  for (const Family family : {Family::kBicliques, Family::kCliques}) {
    if (!Tracks(view.info, IndexOf(family)) || !subscriber.selection.Wants(ToProto(family)))
      continue;
    query.family = family;
    BICLIQUE_ASSIGN(const GroupCount count,
                    subscriber.detail == Detail::kCounts
                        ? view.graph.Count(query, execution)
                        : StreamGroups(view, query, subscriber.selection.shape(), execution,
                                       GroupEncoder::Envelope::kWatch, send));
    added += count.count;
  }
  return added;
}

absl::StatusOr<v1::CountGroupsResponse> CountGroups(HostedGraph& graph,
                                                    const v1::CountGroupsRequest& request,
                                                    const Caller& caller) {
  BICLIQUE_ASSIGN(const GraphView view, ViewFor(graph, request, caller));
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), view.info, request.limit()));
  BICLIQUE_ASSIGN(const GroupCount count, Count(view, request.filter().ring(), query,
                                                graph.config().budget, graph.ExecutionFor(caller)));
  v1::CountGroupsResponse response;
  response.set_revision(view.info.revision());
  response.set_count(count.count);
  response.set_truncated(count.truncated);
  if (count.effective) *response.mutable_effective() = ToProto(*count.effective);
  return response;
}

absl::Status ListGroups(HostedGraph& graph, const v1::ListGroupsRequest& request,
                        const Caller& caller, Sink& sink) {
  BICLIQUE_ASSIGN(const GraphView view, ViewFor(graph, request, caller));
  BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), view.info, request.limit()));
  if (IsBounded(view, request.filter().ring())) {
    // Counting is far quicker than sending, and spares the client a list that never ends.
    BICLIQUE_TRY(Count(view, request.filter().ring(), query, graph.config().budget,
                       graph.ExecutionFor(caller))
                     .status());
  }
  BICLIQUE_ASSIGN(
      const GroupCount count,
      StreamGroups(view, query, api::ShapeOf(request.filter()), graph.ExecutionFor(caller),
                   GroupEncoder::Envelope::kList, SendTo(sink)));
  if (count.truncated || count.count == 0 || count.effective) {
    v1::ListGroupsResponse last;
    last.set_revision(view.info.revision());
    last.set_truncated(count.truncated);
    if (count.effective) *last.mutable_effective() = ToProto(*count.effective);
    sink.SendWhenRoom(last.SerializeAsString());
  }
  return absl::OkStatus();
}

absl::Status DiffGroups(HostedGraph& graph, const v1::DiffGroupsRequest& request,
                        const Caller& caller, Sink& sink) {
  if (request.filter().ring() != 0) {
    return absl::InvalidArgumentError(
        "a diff cannot be limited to a ring; give some of its members instead");
  }
  const uint64_t revision =
      request.has_to_revision() ? request.to_revision() : graph.state()->info().revision();
  BICLIQUE_TRY(AwaitSizes(graph, std::max(request.from_revision(), revision), caller));
  BICLIQUE_ASSIGN(const auto views, graph.ViewsAt(request.from_revision(), revision, caller));
  const auto& [from, to] = views;
  BICLIQUE_ASSIGN(GroupQuery query, ToQuery(request.filter(), to.info, /*limit=*/0));
  BICLIQUE_ASSIGN(const std::vector<Family> families, FamiliesFor(query, from, to));
  const Budget& budget = graph.config().budget;
  for (const Family family : families) {
    query.family = family;
    for (const GraphView* view : {&from, &to}) {
      if (!view->info.suspended() || !Tracks(view->info, IndexOf(family))) continue;
      BICLIQUE_TRY(
          Count(*view, /*ring=*/0, query, budget, graph.ExecutionFor(caller), /*takes_limit=*/false)
              .status());
    }
  }

  v1::DiffGroupsResponse last;
  v1::WatchEvent::Commit& commit = *last.mutable_commit();
  // As in StreamGroups, it has one thread.
  const Execution execution = {.interrupt = [&] { return graph.CheckWithMemory(caller); }};
  BICLIQUE_ASSIGN(const GraphDiff diff, GraphDiff::Between(from.graph, to.graph, execution));
  const GroupShape shape = api::ShapeOf(request.filter());
  ChangeCounts counts;
  for (const Family family : families) {
    const auto run = [&](const Labels& labels) {
      return RunOf(GroupEncoder::Envelope::kDiff, revision, family, labels, shape, SendTo(sink));
    };
    GroupEncoder encoder;
    PairedGroups paired;
    const Labels* named_by = nullptr;
    const auto encode = [&](GroupFate fate, const Group& group, const Labels& labels) {
      if (std::exchange(named_by, &labels) != &labels) {
        encoder.End();
        shape.by ? paired.Begin(labels.size(), run(labels).name) : encoder.Begin(run(labels));
      }
      if (shape.by) {
        paired.Add(group.left(), group.right(), IdOf(group, labels, shape), ToProto(fate));
      } else {
        encoder.Add(group.left(), group.right(), labels.Id(group), ToProto(fate));
        counts.Count(ToProto(fate));
      }
      return graph.Check(caller);
    };
    BICLIQUE_TRY(diff.ForEachGroup(family, query, MostGroups(budget), execution, encode));
    if (shape.by) EncodePaired(paired, run(to.graph.labels()), encoder, counts);
    encoder.End();
  }
  counts.AddTo(commit);
  commit.set_from_revision(request.from_revision());
  if (to.info.has_committed_at()) commit.set_committed_at(to.info.committed_at());
  last.set_revision(revision);
  *last.mutable_effective() = to.info.effective();
  sink.SendWhenRoom(last.SerializeAsString());
  return absl::OkStatus();
}

}  // namespace biclique::server

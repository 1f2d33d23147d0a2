#include "server/indexes/groups.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "server/base/convert.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/base/text.h"
#include "server/feed/change_encoder.h"
#include "server/indexes/rings.h"

namespace biclique::server {
namespace {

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
  static View Listed(const GraphState& state) {
    View view = {state.info(), state.listed()->Freeze()};
    view.info.set_revision(state.listed()->revision());
    return view;
  }

  static absl::StatusOr<View> Of(const HostedGraph& graph, uint64_t ring, const Caller& caller) {
    std::shared_ptr<const GraphState> state = graph.state();
    if (ring == 0) {
      BICLIQUE_ASSIGN(state, graph.AwaitListing(caller));
      return Listed(*state);
    }
    BICLIQUE_ASSIGN(FrozenGraph within, FreezeWithin(*state, ring));
    return View{state->info(), std::move(within), ring};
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
                        : StreamGroups(view, query, execution, GroupEncoder::Envelope::kWatch,
                                       events.sink(), send));
    added += count.count;
  }
  return added;
}

// Those that held when `revision` was committed.
v1::EffectiveSizes SizesAt(uint64_t revision, const GraphState& state, const History& history) {
  if (revision >= ListedRevision(state.record)) {
    return state.record.has_committed_sizes() ? state.record.committed_sizes()
                                              : state.info().effective();
  }
  // The watch fails by itself if this is unreadable. Format 2 has no sizes in it.
  const absl::StatusOr<ListingStep> next = history.StepOf(revision + 1);
  return next.ok() && next->record.has_sizes_before() ? next->record.sizes_before()
                                                      : state.info().effective();
}

// Says that the listing has resumed since the last revision, or that its size has fallen.
Notice RelistingNotice(const EngineView& view, uint64_t after) {
  v1::WatchEvent::Reset reset =
      ResetEvent(view.options().keep ? v1::RESET_CAUSE_SIZES : v1::RESET_CAUSE_RESUME, view);
  reset.set_standalone(true);
  return Notice::Of(v1::INDEX_BICLIQUES, after, reset);
}

void TellRelisting(bool accepts_sizes, const Notice& notice, Subscriber& subscriber) {
  v1::WatchEvent::Reset reset;
  if (!reset.ParseFromString(*notice.bytes))
    return subscriber.End(absl::DataLossError("a stored reset is damaged"));
  subscriber.knows_suspension = false;
  subscriber.ReportUpTo(notice.after);
  // Clients of release 1.1 skip a standalone reset unless they know of a suspension. Any other
  // makes one that keeps a copy take a snapshot at once, while the rest hold it until the next
  // commit.
  if (reset.cause() == v1::RESET_CAUSE_SIZES && !accepts_sizes) {
    reset.set_standalone(false);
    subscriber.owed_reset = reset;
  }
  subscriber.events.Reset(notice.after, reset);
}

class GroupAnnouncer final : public Announcer {
 public:
  explicit GroupAnnouncer(const Context& context)
      : context_(context),
        listed_(context.engine.sizes()),
        committed_sizes_(context.record.has_committed_sizes() ? context.record.committed_sizes()
                                                              : ToProto(listed_.effective)) {}

  void AfterWrite(const Batch&, const Change* change, Outcome& outcome) override {
    v1::BatchResult& result = outcome.result;
    const EngineStats& stats = outcome.entry.view->sizes();
    *result.mutable_effective() = ToProto(stats.effective);
    result.set_suspended(stats.suspended);
    result.set_unlisted(stats.suspended || outcome.entry.step == nullptr ||
                        (change != nullptr && change->listing != Listing::kListed));
    if (outcome.entry.step == nullptr) return;
    if (change == nullptr) {
      return result.set_added(stats.bicliques.value_or(0) + stats.cliques.value_or(0));
    }
    result.set_added(change->added());
    result.set_removed(change->removed());
    Encode(*change, *outcome.entry.revision, *outcome.entry.step);
  }

  void AfterStep(const EngineView& view, ListingStep& step) override {
    const EngineStats& stats = view.sizes();
    storage::StepRecord& record = step.record;
    *record.mutable_sizes_before() = std::exchange(committed_sizes_, ToProto(stats.effective));
    if (record.has_reset()) *record.mutable_reset() = ResetEvent(CauseOf(step, stats), view);
    if (record.skipped() > 0)
      *record.mutable_reset_instead() = ResetEvent(v1::RESET_CAUSE_STEP, view);
    if (stats.suspended) {
      record.mutable_suspended()->set_reason(stats.suspension_reason);
      record.set_bytes(record.bytes() + stats.suspension_reason.size());
    }
    NoteListing(stats);
  }

  bool AfterTask(const BackgroundTask& task, const EngineView&, Committer::Entry& entry) override {
    const EngineStats& stats = entry.view->sizes();
    if (stats.effective == listed_.effective && stats.suspended == listed_.suspended) return false;
    // Only a snapshot saves a restart from repeating the work, and replay goes on as that began.
    context_.snapshots.AddWork(task.cost());
    context_.snapshots.BreakReplay();
    entry.notices.push_back(
        RelistingNotice(*entry.view, entry.view->revision() - stats.listing_lag));
    NoteListing(stats);
    return true;
  }

 private:
  void Encode(const Change& change, Revision& revision, ListingStep& step) {
    encoder_.Encode(change, context_.engine.labels(), step, context_.committer.watched());
    revision.log.set_unlisted(change.listing != Listing::kListed);
    if (revision.log.unlisted()) context_.snapshots.BreakReplay();
    step.record.set_without_wal(!step.parts.empty() &&
                                context_.snapshots.SkipsWal(step.record.bytes()));
    if (change.listing == Listing::kReplaced) {
      step.record.mutable_reset()->set_cause(v1::RESET_CAUSE_OVERFLOW);
    }
  }

  // Whoever made the step knows only that its groups were replaced.
  v1::ResetCause CauseOf(const ListingStep& step, const EngineStats& stats) const {
    const v1::ResetCause given = step.record.reset().cause();
    if (given != v1::RESET_CAUSE_OVERFLOW) return given;
    if (stats.effective != listed_.effective) return v1::RESET_CAUSE_SIZES;
    if (listed_.suspended) return v1::RESET_CAUSE_RESUME;
    spdlog::info("graph {}: the change of revision {} is too large to list, so it resets watches",
                 name_, step.number);
    return given;
  }

  void NoteListing(const EngineStats& stats) {
    const EngineStats before = std::exchange(listed_, stats);
    const GraphOptions& options = context_.engine.options();
    if (before.effective != stats.effective && options.keep) {
      spdlog::info("graph {}: keeps {} groups, at a minimum size of {}", name_,
                   stats.bicliques.value_or(0) + stats.cliques.value_or(0),
                   options.RaisedOf(stats.effective));
    }
    if (before.suspended == stats.suspended) return;
    if (!stats.suspended) return spdlog::info("graph {}: its listing has resumed", name_);
    spdlog::warn(
        "graph {}: its listing is suspended: {}; alter it to --keep N to list its best groups, or "
        "it resumes when all fit again, after deletes or an alter to higher minimum sizes",
        name_, stats.suspension_reason);
    context_.snapshots.Demand();  // The last one holds the groups that did fit.
    encoder_ = ChangeEncoder(context_.threads);
    ReturnFreeMemory();
  }

  const Context context_;
  const std::string& name_ = context_.record.info().name();
  ChangeEncoder encoder_{context_.threads};
  EngineStats listed_;                  // As of the last step or notice.
  v1::EffectiveSizes committed_sizes_;  // As of the last step.
};

class GroupsService final : public ServedIndex {
  std::unique_ptr<Announcer> MakeAnnouncer(const Announcer::Context& context) const override {
    return std::make_unique<GroupAnnouncer>(context);
  }

  absl::Status Subscribe(NewWatch& watch) const override {
    const v1::WatchRequest& request = watch.request;
    const v1::GraphInfo& info = watch.state.info();
    *watch.start.mutable_effective() =
        request.has_after() ? SizesAt(watch.cursor(), watch.state, watch.graph.feed().history())
                            : info.effective();
    if (request.filter().ring() != 0) {
      return absl::InvalidArgumentError("a watch cannot be limited to a ring; list it instead");
    }
    if (!watch.subscriber.follows_listing()) return absl::OkStatus();
    BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), info, /*limit=*/0));
    if (query.family) BICLIQUE_TRY(CheckWatchable(info, IndexOf(*query.family)));
    watch.subscriber.accepts_suspension = request.accepts_suspension();
    watch.subscriber.accepts_packed = request.accepts_packed_groups();

    // A cursor does not say which of the notices after its revision it has seen, and the last is
    // all that it needs.
    const storage::NoticePlace& last =
        LastNotice(watch.state.record.last_notices(), v1::INDEX_BICLIQUES);
    Subscriber::Channel channel = {v1::INDEX_BICLIQUES, last.sequence(),
                                   std::bind_front(TellRelisting, request.accepts_sizes())};
    if (request.has_after() && last.sequence() > 0 && watch.cursor() <= last.after()) {
      channel.sequence = watch.cursor() == last.after() ? last.sequence() - 1 : 0;
    }
    watch.subscriber.channels.push_back(std::move(channel));
    return absl::OkStatus();
  }

  absl::Status Greet(NewWatch& watch) const override {
    const v1::WatchRequest& request = watch.request;
    const v1::GraphInfo& info = watch.state.info();
    Subscriber& subscriber = watch.subscriber;
    if (!subscriber.follows_listing()) return absl::OkStatus();
    if (request.has_after() && watch.on_replica() && info.options().has_keep() &&
        !request.accepts_sizes()) {
      // It may come from a replica with another size, and cannot tell.
      TellRelisting(/*accepts_sizes=*/false, RelistingNotice(watch.state.view, watch.cursor()),
                    subscriber);
    }
    if (info.suspended()) {
      if (watch.cursor() != watch.head()) return absl::OkStatus();
      return subscriber.TellSuspended(watch.cursor(), info.suspension_reason(),
                                      /*standalone=*/!request.has_snapshot());
    }
    if (!request.has_snapshot()) return absl::OkStatus();
    subscriber.events.Flush();
    BICLIQUE_ASSIGN(const GroupQuery query, ToQuery(request.filter(), info, /*limit=*/0));
    BICLIQUE_ASSIGN(watch.snapshot_groups,
                    SendSnapshotGroups(View::Listed(watch.state), query,
                                       watch.graph.ExecutionFor(watch.caller), subscriber));
    return absl::OkStatus();
  }

  void AddStats(const GraphState&, const EngineStats& stats,
                v1::GetStatsResponse& response) const override {
    response.set_suspended(stats.suspended);
    response.set_suspension_reason(stats.suspension_reason);
    *response.mutable_effective() = ToProto(stats.effective);
    if (stats.bicliques) response.set_bicliques(*stats.bicliques);
    if (stats.cliques) response.set_cliques(*stats.cliques);
    response.set_listing_lag(stats.listing_lag);
    response.mutable_memory()->set_signatures(stats.signature_bytes);
  }

  void AddMetrics(const GraphState& state, AddGauge add) const override {
    const EngineStats& stats = state.view.sizes();
    add("suspended", "1 while the groups do not fit, and are not listed.", stats.suspended ? 1 : 0);
    for (const auto& [name, size] : {std::pair("effective_min_left", stats.effective.min_left),
                                     {"effective_min_right", stats.effective.min_right},
                                     {"effective_min_size", stats.effective.min_size}}) {
      if (size > 0) add(name, "A minimum size at which the groups are listed.", size);
    }
    if (state.view.options().defers_groups()) {
      add("listing_lag_revisions", "Revisions that the listing has not taken in.",
          stats.listing_lag);
    }
    if (stats.bicliques) add("bicliques", "Tracked maximal bicliques.", *stats.bicliques);
    if (stats.cliques) add("cliques", "Tracked maximal cliques.", *stats.cliques);
  }
};

}  // namespace

const ServedIndex& ServedGroups() {
  static const GroupsService kService;
  return kService;
}

absl::StatusOr<v1::CountGroupsResponse> CountGroups(HostedGraph& graph,
                                                    const v1::CountGroupsRequest& request,
                                                    const Caller& caller) {
  BICLIQUE_ASSIGN(const View view, View::Of(graph, request.filter().ring(), caller));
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

absl::Status ListGroups(HostedGraph& graph, const v1::ListGroupsRequest& request,
                        const Caller& caller, Sink& sink) {
  BICLIQUE_ASSIGN(const View view, View::Of(graph, request.filter().ring(), caller));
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

}  // namespace biclique::server

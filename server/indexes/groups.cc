// The maximal bicliques and cliques, as the daemon serves them.
#include "server/queries/groups.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "server/base/convert.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/encoding/change_encoder.h"
#include "server/indexes/all.h"

namespace biclique::server {
namespace {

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
    entry.notices.push_back(RelistingNotice(*entry.view, ListedRevision(*entry.view)));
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
    watch.start.set_sizes_uncertain(request.has_after() && !request.after().has_effective() &&
                                    watch.on_replica() && info.options().has_keep() &&
                                    watch.subscriber.follows_listing());
    if (request.has_every_seconds()) BICLIQUE_TRY(SubscribeNet(watch));
    if (!watch.subscriber.follows_listing()) return absl::OkStatus();
    BICLIQUE_TRY(CheckFilter(request.filter(), info));
    for (const Family family : {Family::kBicliques, Family::kCliques}) {
      if (request.filter().family() == ToProto(family))
        BICLIQUE_TRY(CheckWatchable(info, IndexOf(family)));
    }
    if (watch.subscriber.net) return absl::OkStatus();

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
    if (!subscriber.follows_listing() || (subscriber.net && !request.has_snapshot()))
      return absl::OkStatus();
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
                    SendSnapshotGroups(ListedView(watch.state), query,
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

}  // namespace biclique::server

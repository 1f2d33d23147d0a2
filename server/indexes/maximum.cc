// The maximum biclique, as the daemon serves it.
#include <utility>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/encoding/maximum_encoder.h"
#include "server/indexes/all.h"

namespace biclique::server {
namespace {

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

}  // namespace biclique::server

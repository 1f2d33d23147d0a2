#include "server/feed/subscriber.h"

#include <utility>

#include "server/base/status.h"

namespace biclique::server {

bool Subscriber::NeedsMatches(bool packed) const {
  if (!counts_from_record()) return follows_listing();
  return detail == Detail::kGroups && (selection.shape().omit || (packed && !accepts.packed));
}

absl::Status Subscriber::CommitStep(const ListingStep& step, uint64_t next, bool has_groups,
                                    const SharedBytes& summary) {
  const storage::StepRecord& record = step.record;
  const uint64_t revision = step.number;
  ReportUpTo(next - 1);
  std::optional<v1::WatchEvent::Reset> reset = std::exchange(owed_reset, std::nullopt);
  if (!has_groups && !record.has_suspended()) reset = record.reset_instead();
  if (record.has_reset()) reset = record.reset();
  if (!accepts.steps && next < revision) {
    // It takes each revision to be exact, so its copy must end before those that are skipped.
    if (follows_listing() && !knows_suspension) {
      events.Reset(next, record.reset_instead());
      events.Commit(std::exchange(reported, next), next, {},
                    &storage::StepRecord::default_instance());
    }
    ReportUpTo(revision - 1);
  }
  // A summary is complete however many groups there are.
  if (reset && (follows_listing() || reset->cause() == v1::RESET_CAUSE_LOAD ||
                reset->cause() == v1::RESET_CAUSE_ALTER)) {
    events.Reset(revision, *reset);
    knows_suspension = false;
  }
  if (record.has_suspended())
    BICLIQUE_TRY(TellSuspended(revision, record.suspended().reason(), /*standalone=*/false));
  if (summary != nullptr && takes_summaries) events.Encoded(summary);
  events.Commit(std::exchange(reported, revision), revision, std::exchange(counts, {}), &record);
  return absl::OkStatus();
}

void Subscriber::CommitNetStep() {
  const std::shared_ptr<const NetStep> step = std::exchange(net->step, nullptr);
  const storage::StepRecord& record = step->made->record;
  const uint64_t revision = step->to.revision;
  if (record.has_reset()) events.Reset(revision, record.reset());
  if (Lacks(step->summary)) Tell(step->summary, revision, /*standalone=*/false);
  events.Commit(std::exchange(reported, revision), revision, std::exchange(counts, {}), &record,
                &step->to.sizes);
  net->place = step->to;
  ++net->commits;
}

bool Subscriber::Lacks(const Summary& summary) const {
  return takes_summaries && summary.identity != nullptr && summary.identity != net->told_summary;
}

void Subscriber::Tell(const Summary& summary, uint64_t revision, bool standalone) {
  net->told_summary = summary.identity;
  events.Encoded(summary.encode(revision, standalone));
}

void Subscriber::Shed() {
  constexpr uint64_t kLargeBytes = uint64_t{1} << 20;
  paired = nullptr;
  const NetStep* step = net ? net->ready() : nullptr;
  if (step == nullptr || !step->made.ok() || step->made->record.bytes() < kLargeBytes) return;
  net->step = nullptr;
  End(absl::UnavailableError(
      "the subscriber has stalled in the middle of a step; watch again from its last commit"));
}

absl::Status Subscriber::TellSuspended(uint64_t revision, const std::string& reason,
                                       bool standalone) {
  if (!follows_listing() || std::exchange(knows_suspension, true)) return absl::OkStatus();
  if (!accepts.suspension) {
    return Error(
        Code::kFailedPrecondition,
        "the graph's listing is suspended at revision {}: {}; --keep N avoids that. This client "
        "cannot follow a suspension, and the groups that it knows are stale; upgrade it (or set "
        "`accepts_suspension`), or watch from a snapshot once the listing has resumed",
        revision, reason);
  }
  events.Suspended(revision, reason, standalone);
  return absl::OkStatus();
}

void Subscriber::End(const absl::Status& status) {
  events.Flush();
  events.sink().Close(status);
}

void Subscriber::ReportUpTo(uint64_t revision) {
  if (std::exchange(reported, revision) < revision) events.Progress(revision);
}

}  // namespace biclique::server

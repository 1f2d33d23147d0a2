#include "client/cli/ui/monitor.h"

#include <algorithm>

#include "client/cli/print/ring_printer.h"
#include "client/cli/print/watch_printer.h"
#include "core/base/sleep.h"

namespace biclique::cli {
namespace {

constexpr double kSecondsKept = 300;
constexpr size_t kEventsKept = 40;
// A page that has just opened shows the events of so many revisions before.
constexpr uint64_t kRevisionsRecalled = 5000;

}  // namespace

class Monitor::Listener final : public client::Watcher {
 public:
  Listener(Monitor& monitor, client::WatchLevel level)
      : monitor_(monitor), counts_(level == client::WatchLevel::kCounts) {}

  absl::Status OnCommit(const client::Commit& commit) override {
    if (!counts_ && commit.committed_at == kNoTime) return absl::OkStatus();
    const std::lock_guard lock(monitor_.mutex_);
    // The events of a revision come before its commit.
    for (Json& event : monitor_.events_) {
      if (event["revision"] == commit.revision && !event.contains("at"))
        AddTime("at", commit.committed_at, event);
    }
    if (!counts_) return absl::OkStatus();
    monitor_.added_ += commit.added;
    monitor_.removed_ += commit.removed;
    monitor_.revision_ = commit.revision;
    return absl::OkStatus();
  }

  absl::Status OnRing(const RingEvent& event, const client::Cursor&) override {
    if (event.sequence == 0) return absl::OkStatus();
    Json note = {
        {"kind", NameOf(event.kind)}, {"ring", SummaryOf(event.ring)}, {"detail", ReasonOf(event)}};
    AddTime("at", event.committed_at, note);
    monitor_.Note(event.revision, std::move(note));
    return absl::OkStatus();
  }

  absl::Status OnMaximum(const client::Maximum& maximum, bool) override {
    if (maximum.bicliques.empty()) return absl::OkStatus();
    const NamedBiclique& best = maximum.bicliques[0];
    if (std::exchange(maximum_edges_, best.edges()) == best.edges()) return absl::OkStatus();
    monitor_.Note(maximum.revision,
                  {{"kind", "maximum"}, {"size", {best.left.size(), best.right.size()}}});
    return absl::OkStatus();
  }

  absl::Status OnReset(const client::Reset& reset) override {
    if (!counts_ || reset.cause == client::Reset::Cause::kStep) return absl::OkStatus();
    monitor_.Note(reset.revision, {{"kind", "reset"}, {"detail", NameOf(reset.cause)}});
    return absl::OkStatus();
  }

  absl::Status OnSuspended(const client::Suspension& suspension) override {
    monitor_.Note(suspension.revision, {{"kind", "suspended"}});
    return absl::OkStatus();
  }

  absl::Status OnCursor(const client::Cursor& cursor) override {
    cursor_ = cursor;
    return absl::OkStatus();
  }

  const std::optional<client::Cursor>& cursor() const { return cursor_; }

 private:
  Monitor& monitor_;
  const bool counts_;
  std::optional<client::Cursor> cursor_;
  uint64_t maximum_edges_ = 0;
};

Monitor::Monitor(const client::Client& client, client::GraphInfo info, uint64_t oldest_cursor)
    : client_(client), info_(std::move(info)), revision_(info_.revision) {
  const uint64_t recalled =
      std::max(oldest_cursor, info_.revision - std::min(info_.revision, kRevisionsRecalled));
  const auto follow = [this](client::WatchLevel level, uint64_t after) {
    threads_.emplace_back(
        [this, level, after](const std::stop_token& stop) { Follow(stop, level, after); });
  };
  follow(client::WatchLevel::kCounts, info_.revision);
  if (info_.options.track.rings) follow(client::WatchLevel::kRings, recalled);
  if (info_.options.track.maximum) follow(client::WatchLevel::kMaximum, recalled);
}

void Monitor::Follow(const std::stop_token& stop, client::WatchLevel level, uint64_t after) {
  client::WatchOptions watch = {.start = client::Cursor{after, info_.history_id}, .level = level};
  Listener listener(*this, level);
  do {
    const absl::Status end = client_.Watch(info_.name, watch, listener, {.stop = stop});
    if (listener.cursor()) watch.start = *listener.cursor();
    if (absl::IsOutOfRange(end)) watch.start = client::FromNow();
  } while (SleepFor(stop, std::chrono::milliseconds(500)));
}

void Monitor::Note(uint64_t revision, Json event) {
  event["revision"] = revision;
  const std::lock_guard lock(mutex_);
  const auto older = std::ranges::find_if(
      events_, [&](const Json& known) { return known["revision"] <= revision; });
  // A growing maximum would crowd out all else.
  if (event["kind"] == "maximum" && older != events_.end() && (*older)["kind"] == "maximum") {
    *older = std::move(event);
    return;
  }
  events_.insert(older, std::move(event));
  if (events_.size() > kEventsKept) events_.pop_back();
}

void Monitor::Report(uint64_t edges, Json& answer) {
  const std::lock_guard lock(mutex_);
  if (const auto now = std::chrono::steady_clock::now();
      now - sampled_at_ >= std::chrono::milliseconds(900)) {
    sampled_at_ = now;
    samples_.push_back({{"seconds", std::chrono::duration<double>(now.time_since_epoch()).count()},
                        {"revision", revision_},
                        {"edges", edges},
                        {"added", added_},
                        {"removed", removed_}});
    while (samples_.front()["seconds"] < samples_.back()["seconds"].get<double>() - kSecondsKept)
      samples_.pop_front();
  }
  answer["samples"] = samples_;
  answer["events"] = events_;
}

}  // namespace biclique::cli

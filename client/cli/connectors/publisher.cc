#include "client/cli/connectors/publisher.h"

#include <set>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "client/cli/connectors/outbox.h"
#include "client/cli/print/watch_printer.h"
#include "core/base/sleep.h"
#include "core/base/status_assign.h"
#include "core/graph/labels.h"

namespace biclique::cli {
namespace {

using client::WatchLevel;

// It stands for a list that may be too long to store, whatever the order of the names.
std::string DigestOf(const VertexNames& names) {
  const Labels labels(Secret{});
  Signature sum = {};
  for (const Side side : kSides) {
    for (const auto& name : std::set<std::string_view>(names[side].begin(), names[side].end()))
      sum += labels.KeyOf(side, name);
  }
  return absl::StrCat(absl::Hex(sum.low));
}

std::string SubjectOf(const std::string& graph, const client::WatchOptions& watch) {
  constexpr std::array kLevels = {"groups", "counts", "maximum", "rings"};
  const client::GroupFilter& filter = watch.filter;
  std::string text = absl::StrCat(graph, " ", kLevels[static_cast<size_t>(watch.level)]);
  const auto add = [&](const char* name, auto value) {
    if (value != 0) absl::StrAppend(&text, " ", name, "=", value);
  };
  add("min-left", filter.min_left);
  add("min-right", filter.min_right);
  add("min-size", filter.min_size);
  add("min-score", watch.min_ring_score);
  if (filter.family) text += filter.family == Family::kCliques ? " cliques" : " bicliques";
  for (const std::string& name : filter.left) text += " left=" + name;
  for (const std::string& name : filter.right) text += " right=" + name;
  if (filter.any) text += " any=" + DigestOf(*filter.any);
  if (!filter.without.left().empty() || !filter.without.right().empty())
    text += " without=" + DigestOf(filter.without);
  for (const auto& [name, side] :
       {std::pair(" by=", filter.shape.by), {" omit=", filter.shape.omit}}) {
    if (side) absl::StrAppend(&text, name, side == Side::kLeft ? "left" : "right");
  }
  return text;
}

// Has the command's printer word each event, and passes that on. It ends the watch whenever the
// next one needs another start.
class Relay final : public client::Watcher {
 public:
  Relay(Outbox& outbox, PublishedPlace& place, WatchLevel level)
      : outbox_(outbox),
        place_(place),
        level_(level),
        printer_(NewWatchPrinter(text_, true, level)) {}

  bool wants_another_start() const { return wants_another_start_; }

  absl::Status OnSnapshotAt(const client::Cursor& cursor) override {
    // A snapshot has a transaction of its own, so one that breaks off leaves no trace.
    if (!std::exchange(in_snapshot_, true)) {
      place_.owes_snapshot = true;
      BICLIQUE_TRY(outbox_.Reach(place_));
    }
    BICLIQUE_TRY(outbox_.Settle());
    return Pass(printer_->OnSnapshotAt(cursor), "snapshot", Outbox::To::kAllPartitions);
  }

  absl::Status OnGroup(uint64_t revision, const client::GroupView& group) override {
    return Pass(printer_->OnGroup(revision, group), absl::BytesToHexString(std::string(group.id)),
                Outbox::To::kKeysPartition);
  }

  absl::Status OnRing(const RingEvent& event, const client::Cursor& cursor) override {
    return Pass(printer_->OnRing(event, cursor), absl::StrCat(event.ring.id),
                Outbox::To::kKeysPartition);
  }

  absl::Status OnMaximum(const client::Maximum& maximum, bool standalone) override {
    std::string id = "maximum";
    for (const NamedBiclique& best : maximum.bicliques) {
      id = absl::BytesToHexString(std::string(best.id.begin(), best.id.end()));
    }
    const std::string mark =
        absl::StrCat(id, maximum.exact ? " exact " : " inexact ", maximum.upper_bound);
    if (std::exchange(place_.maximum, mark) == mark && standalone) return absl::OkStatus();
    // Each replaces the one before, so they need one order.
    BICLIQUE_TRY(Pass(printer_->OnMaximum(maximum, standalone), id, Outbox::To::kFirstPartition));
    if (standalone) has_news_ = false;
    return absl::OkStatus();
  }

  absl::Status OnSuspended(const client::Suspension& suspension) override {
    return Pass(printer_->OnSuspended(suspension), "suspended", Outbox::To::kAllPartitions);
  }

  absl::Status OnReset(const client::Reset& reset) override {
    BICLIQUE_TRY(Pass(printer_->OnReset(reset), "reset", Outbox::To::kAllPartitions));
    return level_ == WatchLevel::kGroups ? StartOver() : absl::OkStatus();
  }

  absl::Status OnCommit(const client::Commit& commit) override {
    // The first net step may end a suspension that an earlier run has published.
    if (commit.effective && std::exchange(sizes_, commit.effective) != commit.effective)
      has_news_ = true;
    if (!has_news_ && !commit.snapshot &&
        commit.added + commit.removed + commit.changed.value_or(0) == 0)
      return absl::OkStatus();
    BICLIQUE_TRY(Pass(printer_->OnCommit(commit), "commit", Outbox::To::kAllPartitions));
    has_news_ = false;
    return absl::OkStatus();
  }

  absl::Status OnCursor(const client::Cursor& cursor) override {
    place_.cursor = cursor;
    place_.owes_snapshot = false;
    BICLIQUE_TRY(outbox_.Reach(place_));
    // A watch that began with a snapshot would take further ones by itself.
    return std::exchange(in_snapshot_, false) ? EndWatch() : absl::OkStatus();
  }

  // The daemon cannot go on from the cursor, or the topic does not lead up to it.
  absl::Status OnLost(const char* cause) {
    Record(text_, true)
        .Number("revision", place_.cursor.revision)
        .String("event", "reset")
        .String("cause", cause)
        .Effective(place_.cursor.effective.value_or(EffectiveSizes()))
        .End();
    BICLIQUE_TRY(Pass(absl::OkStatus(), "reset", Outbox::To::kAllPartitions));
    return StartOver();
  }

 private:
  absl::Status Pass(const absl::Status& printed, const std::string& key, Outbox::To to) {
    std::string line = text_.Take();
    if (!printed.ok() || line.empty()) return printed;
    line.pop_back();
    has_news_ = true;
    return outbox_.Add(key, line, to);
  }

  absl::Status StartOver() {
    place_.owes_snapshot = true;
    BICLIQUE_TRY(outbox_.Reach(place_));
    return EndWatch();
  }

  absl::Status EndWatch() {
    wants_another_start_ = true;
    return absl::CancelledError("the watch needs another start");
  }

  Outbox& outbox_;
  PublishedPlace& place_;
  const WatchLevel level_;
  Output text_;
  const std::unique_ptr<client::Watcher> printer_;
  std::optional<EffectiveSizes> sizes_;  // Of the last net step.
  bool in_snapshot_ = false;
  bool has_news_ = false;  // Since the last commit.
  bool wants_another_start_ = false;
};

// Watches until that ends for good, or the outbox fails.
absl::Status RelayWatches(const Remote& remote, const PublisherOptions& options,
                          const client::CallOptions& call, Outbox& outbox) {
  client::WatchOptions watch = options.watch;
  const std::string subject = SubjectOf(remote.graph, watch);
  PublishedPlace place = outbox.stored().value_or(PublishedPlace{subject});
  if (place.subject != subject) {
    return absl::FailedPreconditionError(
        absl::StrCat("the publisher ", options.name, " has followed \"", place.subject,
                     "\", and this is \"", subject, "\"; use the same flags, or another --name"));
  }
  if (const char* loss = outbox.loss()) {
    Say(absl::StrCat("publishing a reset and a snapshot, as the topic ", options.topic,
                     " has changed"));
    Relay relay(outbox, place, watch.level);
    if (absl::Status status = relay.OnLost(loss); !relay.wants_another_start()) return status;
  }
  for (bool placed = outbox.stored().has_value();; placed = true) {
    if (placed && place.owes_snapshot) watch.start = client::FromSnapshot();
    if (placed && !place.owes_snapshot) watch.start = place.cursor;
    Relay relay(outbox, place, watch.level);
    absl::Status status = remote.client.Watch(remote.graph, watch, relay, call);
    BICLIQUE_TRY(outbox.Settle());
    const bool replaced = absl::IsFailedPrecondition(status);
    if (replaced || absl::IsOutOfRange(status)) {
      Say(absl::StrCat("publishing a reset and a snapshot, as ", status.message()));
      status = relay.OnLost(replaced ? "history" : "expired");
    }
    if (!relay.wants_another_start()) return status;
  }
}

}  // namespace

absl::StatusOr<PublisherTotals> RunPublisher(const Remote& remote, const PublisherOptions& options,
                                             const std::stop_token& stop) {
  PublisherTotals totals;
  std::optional<uint64_t> events_at_timeout;
  for (bool reached = false; !stop.stop_requested(); SleepFor(stop, std::chrono::seconds(1))) {
    std::stop_source halt;
    const auto end_watch = [halt] { halt.request_stop(); };
    const std::stop_callback on_stop(stop, end_watch);
    const auto outbox = Outbox::Open(options, totals, end_watch);
    absl::Status failure = outbox.status();
    if (outbox.ok()) {
      reached = true;
      if (const auto& stored = (*outbox)->stored()) totals.revision = stored->cursor.revision;
      const absl::Status watched =
          RelayWatches(remote, options, {remote.call.deadline, halt.get_token()}, **outbox);
      failure = (*outbox)->Settle();
      if (failure.ok() && !(absl::IsCancelled(watched) && stop.stop_requested())) {
        BICLIQUE_TRY(watched);
      }
    }
    if (failure.ok()) break;
    if (absl::IsAborted(failure) && outbox.ok() && (*outbox)->HasTimedOut()) {
      const char* cause =
          "a transaction timed out; raise transaction.timeout.ms with --kafka-config, or publish "
          "fewer groups";
      if (std::exchange(events_at_timeout, totals.events) == totals.events) {
        return absl::DeadlineExceededError(cause);
      }
      failure = absl::UnavailableError(cause);
    }
    if (absl::IsAborted(failure)) {
      return absl::AbortedError(absl::StrCat("another publisher named ", options.name,
                                             " has taken over; run one, or give each a --name"));
    }
    if (absl::IsResourceExhausted(failure)) {
      return absl::ResourceExhaustedError(
          absl::StrCat(failure.message(), "; lower --max-record-bytes"));
    }
    const bool late =
        remote.call.deadline && std::chrono::system_clock::now() >= *remote.call.deadline;
    if (!reached || late || !(kafka::MayPass(failure) || absl::IsInternal(failure))) return failure;
    Say(absl::StrCat(failure.message(), "; going on from the stored cursor"));
  }
  return totals;
}

}  // namespace biclique::cli

// Client::Watch: one subscription over any number of streams.
#include <algorithm>
#include <deque>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "client/connection.h"
#include "client/group_decoder.h"
#include "client/names.h"
#include "client/wire.h"
#include "proto/options.h"

namespace biclique::client {
namespace {

// A received message. Clearing one frees its oneof fields, so an arena recycles the memory instead.
class Parcel {
 public:
  Parcel()
      : block_(std::make_unique_for_overwrite<char[]>(kBlockBytes)),
        arena_(block_.get(), kBlockBytes) {}

  v1::WatchResponse* Renew() {
    arena_.Reset();
    return v1::WatchResponse::default_instance().New(&arena_);
  }

 private:
  static constexpr size_t kBlockBytes = size_t{4} << 20;

  std::unique_ptr<char[]> block_;
  google::protobuf::Arena arena_;
};

// Tells two maxima apart: the id, whether it is exact, and the upper bound.
using MaximumKey = std::tuple<GroupId, bool, uint64_t>;

Reset::Cause CauseOf(v1::ResetCause cause) {
  switch (cause) {
    case v1::RESET_CAUSE_LOAD:
      return Reset::Cause::kLoad;
    case v1::RESET_CAUSE_ALTER:
      return Reset::Cause::kAlter;
    case v1::RESET_CAUSE_OVERFLOW:
      return Reset::Cause::kOverflow;
    case v1::RESET_CAUSE_RESUME:
      return Reset::Cause::kResume;
    case v1::RESET_CAUSE_SIZES:
      return Reset::Cause::kSizes;
    case v1::RESET_CAUSE_STEP:
      return Reset::Cause::kStep;
    default:
      return Reset::Cause::kOther;
  }
}

// What has to outlive a stream is the cursor, and whether a snapshot is still owed.
class Subscription {
 public:
  Subscription(const WatchOptions& options, Watcher& watcher, Retrier& retrier)
      : options_(options),
        watcher_(watcher),
        retrier_(retrier),
        wants_snapshot_(std::holds_alternative<FromSnapshot>(options.start)),
        keeps_copy_(wants_snapshot_ || options.snapshot_if_needed) {
    if (const auto* cursor = std::get_if<Cursor>(&options.start)) cursor_ = *cursor;
  }

  bool done() const {
    return started_ && !wants_snapshot_ && options_.until &&
           std::max(cursor_.revision, suspended_at_) >= *options_.until;
  }

  // Follows one stream. OK means that the watch is done or that a new stream should be opened.
  absl::Status Follow(Connection& connection, v1::WatchRequest& request, const CallOptions& call) {
    SetStart(request);
    held_.clear();
    decoder_ = {};
    maximum_decoder_ = {};
    maximum_ = {};
    ring_ = {};
    reopen_ = has_committed_ = false;

    Attempt attempt(connection, call, request.graph());
    // An earlier daemon lacks this call, and would ignore the options.
    if (options_.every || IsNew(request.filter())) {
      const auto stream = attempt.stub().WatchPaced(attempt.context());
      stream->Write(request);
      return Read(attempt, *stream, [&] { stream->Write({}); });
    }
    return Read(attempt, *attempt.stub().Watch(attempt.context(), request), [] {});
  }

 private:
  absl::Status Read(Attempt& attempt, auto& stream, auto acknowledge) {
    absl::Status status;
    while (status.ok() && !done() && !reopen_) {
      v1::WatchResponse* response = NextParcel().Renew();
      if (!stream.Read(response)) {
        const grpc::Status end = stream.Finish();
        if (IsLost(end.error_code())) return absl::OkStatus();
        return retrier_.Backoff(
            attempt, end.ok() ? absl::UnavailableError("the stream ended early") : FromGrpc(end));
      }
      for (const v1::WatchEvent& event : response->events()) {
        if (!status.ok() || done() || reopen_) break;
        attempt.Saw(event.revision());
        status = Handle(event);
        if (status.ok() && IsBetweenRevisions()) status = watcher_.OnCursor(cursor_);
      }
      if (status.ok()) status = watcher_.OnIdle();
      if (std::exchange(has_committed_, false) && options_.every) acknowledge();
    }
    attempt.context()->TryCancel();
    stream.Finish();
    return status;
  }

  // Whether only a snapshot can go on from the cursor. It then asks for one.
  bool IsLost(grpc::StatusCode code) {
    if (wants_snapshot_) return false;
    const bool replaced = code == grpc::FAILED_PRECONDITION && options_.snapshot_if_needed;
    const bool expired = code == grpc::OUT_OF_RANGE &&
                         (options_.snapshot_if_needed || (keeps_copy_ && options_.every));
    if (replaced) started_ = false;
    return wants_snapshot_ = replaced || expired;
  }

  bool IsBetweenRevisions() const {
    return !wants_snapshot_ && held_.empty() && maximum_decoder_.CheckFinished().ok() &&
           ring_.size() == 0;
  }

  // A resumed stream may repeat that the listing has resumed, or that its size has fallen.
  bool IsRepeat(const v1::WatchEvent::Reset& reset) const {
    if (reset.cause() != v1::RESET_CAUSE_SIZES) return cursor_.suspended == false;
    return cursor_.suspended != true && cursor_.effective == EffectiveIn(reset);
  }

  void SetStart(v1::WatchRequest& request) const {
    if (wants_snapshot_) {
      request.mutable_snapshot();
    } else if (started_ || std::holds_alternative<Cursor>(options_.start)) {
      request.mutable_after()->set_revision(cursor_.revision);
      request.mutable_after()->set_history_id(cursor_.history_id);
      request.mutable_after()->set_ring_sequence(cursor_.ring_sequence);
      if (cursor_.suspended) request.mutable_after()->set_suspended(*cursor_.suspended);
      if (cursor_.effective)
        *request.mutable_after()->mutable_effective() = api::ToProto(*cursor_.effective);
    }
  }

  // A parcel that no held event points into.
  Parcel& NextParcel() {
    if (held_.empty()) Release(0);
    if (spare_.empty()) spare_.push_back(std::make_unique<Parcel>());
    in_use_.push_back(std::move(spare_.back()));
    spare_.pop_back();
    return *in_use_.back();
  }

  // Lets go of all but the newest `keep` parcels.
  void Release(size_t keep) {
    constexpr size_t kMaxSpare = 8;
    for (; in_use_.size() > keep; in_use_.pop_front()) {
      if (spare_.size() < kMaxSpare) spare_.push_back(std::move(in_use_.front()));
    }
  }

  absl::Status Handle(const v1::WatchEvent& event) {
    switch (event.event_case()) {
      case v1::WatchEvent::kStart:
        return Start(event);
      case v1::WatchEvent::kGroups:
      case v1::WatchEvent::kPackedGroups:
        if (wants_snapshot_) return Deliver(event);
        held_.push_back(&event);
        break;
      case v1::WatchEvent::kMaximum:
        if (wants_snapshot_ || event.maximum().standalone()) return Deliver(event);
        held_.push_back(&event);
        break;
      case v1::WatchEvent::kSuspended:
        if (wants_snapshot_ || event.suspended().standalone()) return Deliver(event);
        held_.push_back(&event);
        break;
      case v1::WatchEvent::kReset:
        if (event.reset().standalone() && IsRepeat(event.reset())) break;
        if (keeps_copy_) {
          wants_snapshot_ = reopen_ = true;
          return Deliver(event);
        }
        if (event.reset().standalone()) return Deliver(event);
        held_.push_back(&event);
        break;
      case v1::WatchEvent::kRing:
        return DeliverRing(event.ring());
      case v1::WatchEvent::kCommit:
        return Close(event);
      case v1::WatchEvent::kProgress:
        return Advance(event.revision());
      case v1::WatchEvent::EVENT_NOT_SET:
        break;
    }
    return absl::OkStatus();
  }

  absl::Status Start(const v1::WatchEvent& event) {
    retrier_.Progressed();
    if (started_ && event.start().history_id() != cursor_.history_id) {
      return absl::FailedPreconditionError(
          "the graph was replaced by another of the same name; start a new watch from a snapshot");
    }
    if (options_.snapshot_if_needed && event.start().sizes_uncertain()) {
      wants_snapshot_ = reopen_ = true;
      return absl::OkStatus();
    }
    const bool moved = !cursor_.replica.empty() && cursor_.replica != event.start().replica();
    const bool fresh =
        wants_snapshot_ || (!started_ && std::holds_alternative<FromNow>(options_.start));
    graph_options_ = Decode(event.start().options());
    const EffectiveSizes sizes = EffectiveIn(event.start());
    const bool resized = cursor_.effective ? cursor_.effective != sizes : graph_options_.kept() > 0;
    cursor_ = {event.revision(),
               event.start().history_id(),
               event.start().ring_sequence(),
               event.start().replica(),
               fresh ? false : cursor_.suspended,
               fresh || moved || options_.every ? sizes : cursor_.effective.value_or(sizes)};
    if (options_.every) cursor_.suspended = event.start().suspended();
    if (!std::exchange(started_, true)) BICLIQUE_TRY(watcher_.OnStart(cursor_));
    if (wants_snapshot_) suspended_at_ = 0;
    if (wants_snapshot_) return watcher_.OnSnapshotAt(cursor_);
    return moved && !options_.every ? TakeOwnStateAfresh(resized) : absl::OkStatus();
  }

  // Rings, suspensions and effective sizes differ between replicas.
  absl::Status TakeOwnStateAfresh(bool resized) {
    if (options_.level == WatchLevel::kRings) wants_snapshot_ = reopen_ = true;
    const bool of_groups =
        options_.level == WatchLevel::kGroups || options_.level == WatchLevel::kCounts;
    if (cursor_.suspended != true && !(resized && of_groups)) return absl::OkStatus();
    const bool resumed = std::exchange(cursor_.suspended, false) == true;
    if (keeps_copy_) wants_snapshot_ = reopen_ = true;
    return watcher_.OnReset({cursor_.revision,
                             resumed ? Reset::Cause::kResume : Reset::Cause::kSizes, graph_options_,
                             *cursor_.effective});
  }

  absl::Status DeliverMaximum(uint64_t revision, const v1::WatchEvent::Maximum& part) {
    absl::Status status = maximum_decoder_.Collect(part.groups(), maximum_.bicliques);
    if (!status.ok() || part.groups().last_continues()) return status;
    Maximum maximum = std::exchange(maximum_, {});
    maximum.revision = revision;
    maximum.exact = part.summary().exact();
    maximum.upper_bound = part.summary().upper_bound();
    const MaximumKey key = {maximum.bicliques.empty() ? GroupId() : maximum.bicliques[0].id,
                            maximum.exact, maximum.upper_bound};
    // A resumed stream may repeat what the watcher knows.
    if (std::exchange(last_maximum_, key) == key && part.standalone()) return status;
    return watcher_.OnMaximum(maximum, part.standalone());
  }

  absl::Status DeliverRing(const v1::WatchEvent::RingChange& part) {
    if (!api::Append(part.ring(), ring_)) return absl::OkStatus();
    cursor_.ring_sequence = std::max(cursor_.ring_sequence, part.sequence());
    return watcher_.OnRing(api::FromProto(part, std::exchange(ring_, {})), cursor_);
  }

  absl::Status Deliver(const v1::WatchEvent& event) {
    if (event.has_maximum()) return DeliverMaximum(event.revision(), event.maximum());
    const auto visit = [this, revision = event.revision()](const GroupView& group) {
      return watcher_.OnGroup(revision, group);
    };
    if (event.has_groups()) return decoder_.Decode(event.groups(), visit);
    if (event.has_packed_groups()) return decoder_.Decode(event.packed_groups(), visit);
    if (event.has_suspended()) {
      // A net watch keeps its cursor at the last revision that was listed.
      const bool known = options_.every ? std::exchange(suspended_at_, event.revision()) > 0
                                        : std::exchange(cursor_.suspended, true) == true;
      if (known) return absl::OkStatus();
      return watcher_.OnSuspended({event.revision(), event.suspended().reason(), graph_options_});
    }
    cursor_.suspended = false;
    graph_options_ = Decode(event.reset().options());
    cursor_.effective = EffectiveIn(event.reset());
    return watcher_.OnReset(
        {event.revision(), CauseOf(event.reset().cause()), graph_options_, *cursor_.effective});
  }

  absl::Status Close(const v1::WatchEvent& event) {
    const v1::WatchEvent::Commit& commit = event.commit();
    std::optional<uint64_t> from;
    if (commit.has_from_revision()) from = commit.from_revision();
    if (cursor_.revision != from.value_or(event.revision() - (wants_snapshot_ ? 0 : 1))) {
      return absl::DataLossError(absl::StrCat("the daemon sent revision ", event.revision(),
                                              " after revision ", cursor_.revision));
    }
    for (const v1::WatchEvent* held : held_) {
      BICLIQUE_TRY(Deliver(*held));
    }
    BICLIQUE_TRY(decoder_.CheckFinished());
    BICLIQUE_TRY(maximum_decoder_.CheckFinished());
    held_.clear();
    Release(1);
    cursor_.revision = event.revision();
    has_committed_ = true;
    if (!wants_snapshot_) suspended_at_ = 0;
    std::optional<EffectiveSizes> effective;
    if (commit.has_effective()) cursor_.effective = effective = api::FromProto(commit.effective());
    return watcher_.OnCommit(
        {.revision = event.revision(),
         .added = commit.added(),
         .removed = commit.removed(),
         .snapshot = std::exchange(wants_snapshot_, false),
         .committed_at = api::TimeOf(commit.has_committed_at(), commit.committed_at()),
         .clock = api::TimeOf(commit.has_clock(), commit.clock()),
         .from = from,
         .effective = effective,
         .changed = Changed(commit.changed())});
  }

  std::optional<uint64_t> Changed(uint64_t count) const {
    return options_.filter.shape.by ? std::optional(count) : std::nullopt;
  }

  absl::Status Advance(uint64_t revision) {
    absl::Status status;
    while (status.ok() && cursor_.revision < revision && !done()) {
      status = watcher_.OnCommit({.revision = ++cursor_.revision, .changed = Changed(0)});
    }
    return status;
  }

  const WatchOptions& options_;
  Watcher& watcher_;
  Retrier& retrier_;
  Cursor cursor_;
  bool started_ = false;
  bool wants_snapshot_;
  const bool keeps_copy_;
  uint64_t suspended_at_ = 0;  // The latest revision that a net watch knows to be suspended.
  GraphOptions graph_options_;
  std::optional<MaximumKey> last_maximum_;

  bool reopen_ = false;
  bool has_committed_ = false;  // Since the last acknowledgement.
  GroupDecoder decoder_;
  GroupDecoder maximum_decoder_;
  Maximum maximum_;  // The one that is arriving.
  Ring ring_;        // The same.
  // The events of the revision whose commit has not come yet.
  std::vector<const v1::WatchEvent*> held_;
  std::deque<std::unique_ptr<Parcel>> in_use_;
  std::vector<std::unique_ptr<Parcel>> spare_;
};

}  // namespace

absl::Status Client::Watch(const std::string& graph, const WatchOptions& options, Watcher& watcher,
                           const CallOptions& call) const {
  v1::WatchRequest request;
  request.set_graph(graph);
  request.set_accepts_suspension(true);
  request.set_accepts_packed_groups(true);
  request.set_accepts_sizes(true);
  request.set_accepts_steps(true);
  request.set_level(options.level == WatchLevel::kCounts    ? v1::WATCH_LEVEL_COUNTS
                    : options.level == WatchLevel::kMaximum ? v1::WATCH_LEVEL_MAXIMUM
                    : options.level == WatchLevel::kRings   ? v1::WATCH_LEVEL_RINGS
                                                            : v1::WATCH_LEVEL_GROUPS);
  request.set_min_ring_score(options.min_ring_score);
  if (options.every)
    request.set_every_seconds(std::chrono::duration<double>(*options.every).count());
  absl::Status status = CheckGraphName(graph);
  status.Update(Encode(options.filter, *request.mutable_filter()));
  if (const auto* cursor = std::get_if<Cursor>(&options.start);
      cursor != nullptr && !IsUtf8(cursor->history_id)) {
    status.Update(absl::InvalidArgumentError("the history id is not valid UTF-8"));
  }
  if (status.ok()) status = connection_->Reach(call);

  Retrier retrier(*connection_, call);
  Subscription subscription(options, watcher, retrier);
  while (status.ok() && !subscription.done()) {
    status = subscription.Follow(*connection_, request, call);
  }
  return status;
}

}  // namespace biclique::client

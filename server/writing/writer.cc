#include "server/writing/writer.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "server/base/convert.h"
#include "server/base/memory.h"
#include "server/base/ring_messages.h"
#include "server/base/status.h"
#include "server/base/text.h"
#include "server/feed/maximum_encoder.h"
#include "server/writing/footprint.h"

namespace biclique::server {
namespace {

constexpr size_t kMostPositions = 64;
// What a revision counts towards the history's size besides its parts.
constexpr uint64_t kRevisionOverheadBytes = 64;
// The parts of a smaller revision always go through the write-ahead log.
constexpr uint64_t kWorthNotLogging = uint64_t{16} << 10;
// A snapshot spares later parts the log. It is due after this many bytes, and its own size.
constexpr uint64_t kMostLoggedBytes = uint64_t{1} << 20;

// A snapshot is due when replay would take this long, unless snapshots would then take more than
// one part in kSnapshotShare of the writer's time.
constexpr std::chrono::seconds kReplayTarget{3};
constexpr int kSnapshotShare = 10;
constexpr std::chrono::milliseconds kReplayTargetAtShutdown{50};

void LogEdges(const Change& change, const Engine& engine, storage::EdgeLogRecord& log) {
  const auto copy = [&labels = engine.labels()](Edge edge, storage::Edge* record) {
    record->mutable_left()->assign(labels.Name(edge.left));
    record->mutable_right()->assign(labels.Name(edge.right));
    return record;
  };
  for (const Edge edge : change.deleted) copy(edge, log.add_deleted());
  if (engine.options().window == 0) {
    for (const Edge edge : change.inserted) copy(edge, log.add_inserted());
  } else {
    for (const auto [edge, time] : change.timed) copy(edge, log.add_inserted())->set_time(time);
    log.set_clock(engine.sizes().clock);
  }
}

}  // namespace

Writer::Writer(const Config& config, GraphStore store, Committer& committer, Recovered recovered,
               std::vector<storage::RequestRecord> requests, std::function<void()> wake)
    : config_(config),
      store_(store),
      committer_(committer),
      engine_(std::move(recovered.engine)),
      requests_(committer.state()->record.has_place() ? committer.state()->record.remembered_ids()
                                                      : config.remembered_ids,
                std::move(requests)),
      positions_(std::move(recovered.positions)),
      recorded_maximum_(engine_->revision() == 0 ? committer.state()->maximum() : nullptr),
      suspended_(committer.state()->info().suspended()),
      sizes_(engine_->sizes().effective),
      committed_sizes_(committer.state()->committed_sizes()),
      errands_(std::move(wake)),
      tail_(recovered.tail) {
  if (committer.state()->record.resumed()) resumed_ = StandaloneReset(committer.state()->view);
}

absl::StatusOr<Writer::Outcome> Writer::Apply(const Batch& batch, const Terms& terms) {
  BICLIQUE_TRY(committer_.status());
  if (const storage::RequestRecord* earlier = requests_.Find(batch.id())) {
    if (earlier->fingerprint() != batch.fingerprint()) {
      return Error(Code::kInvalidArgument,
                   "the batch id {} was used at revision {} for other updates; give each batch its "
                   "own id",
                   Quote(batch.id()), earlier->result().revision());
    }
    Outcome outcome{.result = earlier->result()};
    outcome.result.set_duplicate(true);
    return outcome;
  }
  BICLIQUE_TRY(terms.logged != nullptr ? CheckLogged(batch, *terms.logged) : absl::OkStatus());
  BICLIQUE_TRY(CheckExpectations(batch));
  BICLIQUE_ASSIGN(const Quota::Ticket room, terms.logged == nullptr ? Admit(batch) : nullptr);
  BICLIQUE_ASSIGN(Outcome outcome,
                  batch.is_load() ? Load(batch, terms) : ApplyUpdates(batch, terms));
  outcome.result.set_loops_dropped(CountLoops(engine_->options().kind, batch.updates()));
  outcome.result.set_late_dropped(engine_->late());
  Revision& revision = *outcome.entry.revision;
  revision.positions = batch.positions();
  for (const v1::PositionUpdate& position : batch.positions()) {
    positions_[position.name()] = position.value();
    if (position.value().empty()) positions_.erase(position.name());
  }
  if (!batch.id().empty()) {
    storage::RequestRecord& request = revision.request.emplace();
    request.set_id(batch.id());
    request.set_fingerprint(batch.fingerprint());
    *request.mutable_result() = outcome.result;
    revision.forgotten_requests = requests_.Add(request);
  }
  return outcome;
}

absl::Status Writer::CheckExpectations(const Batch& batch) const {
  if (const uint64_t expected = batch.expected_revision().value_or(engine_->revision());
      expected != engine_->revision()) {
    return Error(Code::kAborted,
                 "the batch expected revision {}, but the graph is at {}; read the graph again and "
                 "retry",
                 expected, engine_->revision());
  }
  size_t count = positions_.size();
  for (const v1::PositionUpdate& position : batch.positions()) {
    const auto stored = positions_.find(position.name());
    const bool known = stored != positions_.end();
    if (position.has_expected() &&
        (known ? stored->second != position.expected() : !position.expected().empty())) {
      return Error(Code::kAborted,
                   "the position {} is not the expected one, so another writer has moved it; read "
                   "it again, and go on from there",
                   Quote(position.name()));
    }
    count = count + (position.value().empty() ? 0 : 1) - (known ? 1 : 0);
  }
  if (count <= kMostPositions) return absl::OkStatus();
  return Error(Code::kFailedPrecondition,
               "the graph has its limit of {} positions; delete one by setting it to nothing",
               kMostPositions);
}

absl::StatusOr<Quota::Ticket> Writer::Admit(const Batch& batch) const {
  // A graph that suspends can give up its groups to make room.
  const uint64_t spare = engine_->options().suspends() ? engine_->sizes().signature_bytes : 0;
  if (engine_->options().window != 0) {
    BICLIQUE_TRY(
        CheckNotFuture(batch.updates(), absl::ToUnixMicros(absl::Now()), config_.max_future));
  }
  return AdmitToMemory(batch, engine_->options(), config_.max_memory + spare);
}

absl::Status Writer::CheckLogged(const Batch& batch, const Logged& logged) const {
  // A replica that was paused may log a batch long after its client has sent it elsewhere.
  if (!batch.id().empty() && requests_.MayHaveForgottenSince(logged.seen_revision)) {
    return absl::OutOfRangeError(
        "the batch reached the log too late to tell whether it is a repeat; send it again");
  }
  if (engine_->options().window == 0 || logged.future_fault.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(logged.future_fault);
}

absl::StatusOr<Writer::Outcome> Writer::ApplyUpdates(const Batch& batch, const Terms& terms) {
  const Clock::time_point start = Clock::now();
  BICLIQUE_ASSIGN(const Change* change,
                  engine_->Apply(batch.updates(), terms.budget, terms.execution));
  tail_.cost += Clock::now() - start;

  const bool risen = engine_->sizes().effective != sizes_;
  Outcome outcome = NextRevision();
  Revision& revision = *outcome.entry.revision;
  LogEdges(*change, *engine_, revision.log);
  EncodeChange(*change, revision);
  if (risen) {
    Reset(v1::RESET_CAUSE_SIZES, outcome.entry);
  } else if (change->listing == Listing::kReplaced) {
    spdlog::info("graph {}: the change of revision {} is too large to list, so it resets watches",
                 committer_.state()->info().name(), revision.number);
    Reset(v1::RESET_CAUSE_OVERFLOW, outcome.entry);
  } else if (outcome.entry.view->maximum() != recorded_maximum_) {
    EncodeMaximum(outcome.entry);
  }
  revision.log.set_unlisted(change->listing != Listing::kListed);
  outcome.result.set_unlisted(revision.log.unlisted());
  outcome.result.set_added(change->added());
  outcome.result.set_removed(change->removed());
  outcome.result.set_edges_inserted(change->inserted.size());
  outcome.result.set_edges_deleted(change->deleted.size());
  outcome.result.set_edges_expired(change->expired);
  return outcome;
}

absl::StatusOr<Writer::Outcome> Writer::Load(const Batch& batch, const Terms& terms) {
  // Staged edges are told from real ones by a stored edge count of zero.
  BICLIQUE_TRY(committer_.Drain());
  if (const uint64_t edges = engine_->sizes().edges; edges != 0) {
    return Error(Code::kFailedPrecondition,
                 "a load needs an empty graph, and this one has {} edges; apply the edges as "
                 "batches, or load them into a new graph",
                 edges);
  }
  BICLIQUE_TRY(engine_->Load(batch.updates(), terms.budget, terms.execution));
  Outcome outcome = NextReset(v1::RESET_CAUSE_LOAD);
  BICLIQUE_TRY(store_.StageEdges(engine_->ListEdges()));
  const EngineStats& stats = outcome.entry.view->sizes();
  outcome.result.set_added(stats.bicliques.value_or(0) + stats.cliques.value_or(0));
  outcome.result.set_edges_inserted(stats.edges);
  return outcome;
}

absl::StatusOr<Writer::Outcome> Writer::Alter(const v1::GraphOptions& options, const Terms& terms) {
  BICLIQUE_TRY(committer_.status());
  const GraphOptions& current = engine_->options();
  if (options.kind() != v1::GRAPH_KIND_UNSPECIFIED && options.kind() != ToProto(current).kind()) {
    return absl::InvalidArgumentError("the kind of a graph cannot change; create a new graph");
  }
  BICLIQUE_ASSIGN(const GraphOptions merged, FromProto(options, current));
  BICLIQUE_TRY(engine_->Alter(merged, terms.budget, terms.execution));
  return NextReset(v1::RESET_CAUSE_ALTER);
}

std::optional<SteadyClock::time_point> Writer::TendErrands(const Execution& execution) {
  FinishErrands(errands_.TakeEnded(), config_.budget, execution);
  if (!committer_.status().ok()) {
    errands_.StopAll();
    return std::nullopt;
  }
  if (engine_->next_errand().value_or(Clock::time_point::max()) <= Clock::now()) {
    // A table of groups is allocated in one piece, so it has to fit beforehand.
    Budget budget = config_.budget;
    const uint64_t room = config_.max_memory - std::min(config_.max_memory, ResidentBytes());
    budget.max_groups = std::min(budget.max_groups, room / kGroupBytes);
    for (auto& errand : engine_->StartErrands(budget)) errands_.Start(std::move(errand));
  }
  return engine_->next_errand();
}

void Writer::StopErrands() {
  const auto no_time = [] { return absl::CancelledError("the errand was stopped"); };
  FinishErrands(errands_.StopAll(), {.max_search_work = 1}, {.interrupt = no_time});
}

void Writer::FinishErrands(const std::vector<std::shared_ptr<Errand>>& errands,
                           const Budget& budget, const Execution& execution) {
  for (const std::shared_ptr<Errand>& errand : errands) {
    const EngineView before = engine_->View();
    engine_->FinishErrand(*errand, budget, execution);
    Committer::Entry entry = CurrentEntry();
    const bool new_maximum = entry.view->maximum() != before.maximum();
    const bool falls = before.sizes().effective != entry.view->sizes().effective;
    const bool resumes = falls || (before.sizes().suspended && !entry.view->sizes().suspended);
    const bool new_rings = entry.view->rings() != before.rings();
    if (!new_maximum && !resumes && !new_rings) continue;
    // Only a snapshot saves a restart from repeating the work.
    if (!new_rings) tail_.cost += errand->cost();
    if (new_maximum) recorded_maximum_ = nullptr;
    // Replay goes on at the size of the snapshot.
    if (falls) tail_.repeatable = false;
    if (resumes) resumed_ = StandaloneReset(*entry.view);
    entry.resumed = resumed_.has_value();
    committer_.Submit(std::move(entry), /*overlap=*/new_rings);
  }
}

Committer::Entry Writer::CurrentEntry() {
  Committer::Entry entry;
  entry.view = engine_->View();
  NoteListing(entry.view->sizes());
  for (const RingEvent& event : engine_->TakeRingEvents()) {
    storage::RingRecord& record = entry.rings.emplace_back();
    record.set_after(engine_->revision());
    *record.mutable_change() = ToProto(event);
    record.set_earlier_peak(event.earlier_peak);
    record.set_minor(event.minor);
  }
  return entry;
}

void Writer::NoteListing(const EngineStats& sizes) {
  if (std::exchange(sizes_, sizes.effective) != sizes.effective && engine_->options().keep) {
    spdlog::info("graph {}: keeps {} groups, at a minimum size of {}",
                 committer_.state()->info().name(),
                 sizes.bicliques.value_or(0) + sizes.cliques.value_or(0),
                 engine_->options().RaisedOf(sizes_));
  }
  if (std::exchange(suspended_, sizes.suspended) == sizes.suspended) return;
  const std::string name = committer_.state()->info().name();
  if (!sizes.suspended) return spdlog::info("graph {}: its listing has resumed", name);
  spdlog::warn(
      "graph {}: its listing is suspended: {}; alter it to --keep N to list its best groups, or "
      "it resumes when all fit again, after deletes or an alter to higher minimum sizes",
      name, sizes.suspension_reason);
  // The last snapshot holds the groups that did fit.
  wants_snapshot_ = true;
  encoder_ = ChangeEncoder();
  ReturnFreeMemory();
}

Writer::Outcome Writer::NextRevision() {
  ++tail_.revisions;
  Outcome outcome{.entry = CurrentEntry()};
  Revision& revision = *(outcome.entry.revision = std::make_shared<Revision>());
  revision.number = engine_->revision();
  revision.record.set_bytes(kRevisionOverheadBytes);
  if (resumed_) *revision.record.mutable_resumed() = *std::exchange(resumed_, std::nullopt);
  *revision.record.mutable_sizes_before() = std::exchange(committed_sizes_, ToProto(sizes_));
  *outcome.result.mutable_effective() = committed_sizes_;
  if (const EngineStats& sizes = outcome.entry.view->sizes(); sizes.suspended) {
    revision.record.mutable_suspended()->set_reason(sizes.suspension_reason);
    revision.record.set_bytes(revision.record.bytes() + sizes.suspension_reason.size());
    outcome.result.set_suspended(true);
    outcome.result.set_unlisted(true);
  }
  outcome.result.set_revision(engine_->revision());
  return outcome;
}

Writer::Outcome Writer::NextReset(v1::ResetCause cause) {
  wants_snapshot_ = true;
  tail_.repeatable = false;
  Outcome outcome = NextRevision();
  outcome.entry.revision->log.set_barrier(true);
  Reset(cause, outcome.entry);
  return outcome;
}

void Writer::Reset(v1::ResetCause cause, Committer::Entry& entry) {
  *entry.revision->record.mutable_reset() = ResetEvent(cause, *entry.view);
  EncodeMaximum(entry);
}

void Writer::EncodeChange(const Change& change, Revision& revision) {
  encoder_.Encode(change, engine_->labels(), revision);
  if (change.listing != Listing::kListed) tail_.repeatable = false;
  if (revision.parts.empty() || revision.record.bytes() < kWorthNotLogging) return;
  if (tail_.repeatable) {
    revision.record.set_without_wal(true);
  } else {
    tail_.logged_bytes += revision.record.bytes();
  }
}

void Writer::EncodeMaximum(Committer::Entry& entry) {
  recorded_maximum_ = entry.view->maximum();
  if (recorded_maximum_ == nullptr) return;
  Revision& revision = *entry.revision;
  revision.parts.push_back(
      Part::Of(EncodeMaximumEvents(*recorded_maximum_, revision.number, /*standalone=*/false)));
  revision.record.set_maximum(true);
  revision.record.set_bytes(revision.record.bytes() + revision.parts.back().stored.size());
}

void Writer::SnapshotIfDue(bool shutting_down) {
  const Clock::duration worthwhile =
      shutting_down ? std::max<Clock::duration>(kReplayTargetAtShutdown, snapshot_cost_)
                    : std::max<Clock::duration>(kReplayTarget, kSnapshotShare * snapshot_cost_);
  const auto outweighs_snapshot = [this](uint64_t bytes) {
    const EngineStats sizes = engine_->sizes();
    return bytes > sizes.adjacency_bytes + sizes.name_bytes + sizes.signature_bytes;
  };
  const bool due =
      wants_snapshot_ || tail_.revisions >= config_.snapshot_every || tail_.cost >= worthwhile ||
      (tail_.logged_bytes > kMostLoggedBytes && outweighs_snapshot(tail_.logged_bytes));
  if (!due || !committer_.Drain().ok()) return;

  const Clock::time_point start = Clock::now();
  const absl::Status status = store_.WriteSnapshot(
      engine_->revision(), [this](GraphStore::PieceWriter write) { return engine_->Save(write); });
  snapshot_cost_ = Clock::now() - start;
  tail_ = {.repeatable = status.ok() && !suspended_};
  wants_snapshot_ = false;
  const std::string name = committer_.state()->info().name();
  if (status.ok()) {
    spdlog::info("graph {}: wrote the snapshot of revision {} in {:.3f} s", name,
                 engine_->revision(), std::chrono::duration<double>(snapshot_cost_).count());
  } else {
    spdlog::error("graph {}: could not write a snapshot: {}", name, MessageOf(status));
  }
}

}  // namespace biclique::server

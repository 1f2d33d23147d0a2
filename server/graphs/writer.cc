#include "server/graphs/writer.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/base/text.h"
#include "server/feed/maximum_encoder.h"
#include "server/graphs/convert.h"

namespace biclique::server {
namespace {

// What a revision counts towards the history's size besides its parts.
constexpr uint64_t kRevisionOverheadBytes = 64;

// A snapshot is due when replay would take this long, unless snapshots would then take more than
// one part in kSnapshotShare of the writer's time.
constexpr std::chrono::seconds kReplayTarget{3};
constexpr int kSnapshotShare = 10;
constexpr std::chrono::milliseconds kReplayTargetAtShutdown{50};

void LogEdges(const Change& change, const Engine& engine, storage::LogRecord& log) {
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
    log.set_clock(engine.stats().clock);
  }
}

}  // namespace

std::shared_ptr<const Largest> MaximumOf(Engine& engine) {
  return engine.options().track.maximum ? engine.Maximum().value_or(nullptr) : nullptr;
}

Writer::Writer(const Config& config, GraphStore store, Committer& committer, Recovered recovered,
               std::vector<storage::RequestRecord> requests)
    : config_(config),
      store_(store),
      committer_(committer),
      engine_(std::move(recovered.engine)),
      revision_(committer.state()->info().revision()),
      requests_(config.remembered_ids, std::move(requests)),
      recorded_maximum_(revision_ == 0 ? committer.state()->maximum : nullptr),
      tail_(recovered.tail) {}

absl::StatusOr<Writer::Outcome> Writer::Apply(const Batch& batch, const Execution& execution) {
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
  if (const uint64_t expected = batch.expected_revision().value_or(revision_);
      expected != revision_) {
    return Error(Code::kAborted,
                 "the batch expected revision {}, but the graph is at {}; read the graph again and "
                 "retry",
                 expected, revision_);
  }

  if (batch.inserts()) BICLIQUE_TRY(CheckMemory(config_.max_memory));
  if (engine_->options().window > 0) {
    BICLIQUE_TRY(
        CheckNotFuture(batch.updates(), absl::ToUnixMicros(absl::Now()), config_.max_future));
  }
  BICLIQUE_ASSIGN(Outcome outcome,
                  batch.is_load() ? Load(batch, execution) : ApplyUpdates(batch, execution));
  outcome.result.set_loops_dropped(CountLoops(engine_->options().kind, batch.updates()));
  outcome.result.set_late_dropped(engine_->late());
  if (!batch.id().empty()) {
    Revision& revision = *outcome.entry.revision;
    storage::RequestRecord& request = revision.request.emplace();
    request.set_id(batch.id());
    request.set_fingerprint(batch.fingerprint());
    *request.mutable_result() = outcome.result;
    revision.forgotten_requests = requests_.Add(request);
  }
  return outcome;
}

absl::StatusOr<Writer::Outcome> Writer::ApplyUpdates(const Batch& batch,
                                                     const Execution& execution) {
  const Clock::time_point start = Clock::now();
  BICLIQUE_ASSIGN(const Change* change, engine_->Apply(batch.updates(), config_.budget, execution));
  tail_.cost += Clock::now() - start;

  Outcome outcome = NextRevision();
  Revision& revision = *outcome.entry.revision;
  LogEdges(*change, *engine_, revision.log);
  Encode(Family::kBicliques, change->bicliques, revision);
  Encode(Family::kCliques, change->cliques, revision);
  if (outcome.entry.maximum != recorded_maximum_) EncodeMaximum(outcome.entry);
  outcome.result.set_added(change->added());
  outcome.result.set_removed(change->removed());
  outcome.result.set_edges_inserted(change->inserted.size());
  outcome.result.set_edges_deleted(change->deleted.size());
  outcome.result.set_edges_expired(change->expired);
  return outcome;
}

absl::StatusOr<Writer::Outcome> Writer::Load(const Batch& batch, const Execution& execution) {
  // Staged edges are told from real ones by a stored edge count of zero.
  BICLIQUE_TRY(committer_.Drain());
  if (const uint64_t edges = engine_->stats().edges; edges != 0) {
    return Error(Code::kFailedPrecondition,
                 "a load needs an empty graph, and this one has {} edges; apply the edges as "
                 "batches, or load them into a new graph",
                 edges);
  }
  StopSearch();
  BICLIQUE_TRY(engine_->Load(batch.updates(), config_.budget, execution));
  Outcome outcome = NextReset(v1::RESET_CAUSE_LOAD);
  BICLIQUE_TRY(store_.StageEdges(engine_->ListEdges()));
  const EngineStats& stats = outcome.entry.stats;
  outcome.result.set_added(stats.bicliques.value_or(0) + stats.cliques.value_or(0));
  outcome.result.set_edges_inserted(stats.edges);
  return outcome;
}

absl::StatusOr<Writer::Outcome> Writer::Alter(const v1::GraphOptions& options,
                                              const Execution& execution) {
  BICLIQUE_TRY(committer_.status());
  const GraphOptions& current = engine_->options();
  if (options.kind() != v1::GRAPH_KIND_UNSPECIFIED && options.kind() != ToProto(current).kind()) {
    return absl::InvalidArgumentError("the kind of a graph cannot change; create a new graph");
  }
  BICLIQUE_ASSIGN(const GraphOptions merged, FromProto(options, current));
  StopSearch();
  BICLIQUE_TRY(engine_->Alter(merged, config_.budget, execution));
  return NextReset(v1::RESET_CAUSE_ALTER);
}

void Writer::TendSearch(const std::function<void()>& on_end) {
  if (search_ != nullptr && search_->ended()) FinishSearch(config_.budget);
  if (engine_->stats().maximum_exact || !committer_.status().ok()) {
    if (search_ != nullptr) search_->Interrupt();
  } else if (search_ == nullptr) {
    std::unique_ptr<MaximumSearch> search = engine_->StartMaximumSearch();
    if (search != nullptr) search_ = std::make_unique<BackgroundSearch>(std::move(search), on_end);
  }
}

void Writer::StopSearch() {
  if (search_ != nullptr) FinishSearch({.max_search_work = 1});
}

void Writer::FinishSearch(const Budget& budget) {
  BackgroundSearch::Result result = std::exchange(search_, nullptr)->Stop();
  const std::shared_ptr<const Largest> before = MaximumOf(*engine_);
  engine_->FinishMaximumSearch(std::move(result.search), budget);
  Committer::Entry entry = CurrentEntry();
  if (entry.maximum == before) return;
  // Only a snapshot saves a restart from repeating the search.
  tail_.cost += result.cost;
  recorded_maximum_ = nullptr;
  committer_.Submit(std::move(entry), /*overlap=*/false);
}

Committer::Entry Writer::CurrentEntry() {
  Committer::Entry entry;
  entry.options = engine_->options();
  entry.maximum = MaximumOf(*engine_);
  entry.stats = engine_->stats();
  return entry;
}

Writer::Outcome Writer::NextRevision() {
  ++tail_.revisions;
  Outcome outcome{.entry = CurrentEntry()};
  outcome.entry.revision = std::make_shared<Revision>();
  outcome.entry.revision->number = ++revision_;
  outcome.entry.revision->record.set_bytes(kRevisionOverheadBytes);
  outcome.result.set_revision(revision_);
  return outcome;
}

Writer::Outcome Writer::NextReset(v1::ResetCause cause) {
  tail_has_barrier_ = true;
  Outcome outcome = NextRevision();
  Revision& revision = *outcome.entry.revision;
  revision.log.set_barrier(true);
  revision.record.mutable_reset()->set_cause(cause);
  *revision.record.mutable_reset()->mutable_options() = ToProto(engine_->options());
  EncodeMaximum(outcome.entry);
  return outcome;
}

void Writer::Encode(Family family, const GroupChange& change, Revision& revision) {
  if (change.added.empty() && change.removed() == 0) return;
  auto& summary = *revision.record.add_families();
  summary.set_family(ToProto(family));
  summary.set_added(change.added.size());
  summary.set_removed(change.removed());

  const Labels& labels = engine_->labels();
  encoder_.Begin({.envelope = GroupEncoder::Envelope::kWatch,
                  .revision = revision.number,
                  .family = summary.family(),
                  .vertices = labels.size(),
                  .name = [&](VertexId vertex) { return labels.Name(vertex); },
                  .output =
                      [&](std::string part) {
                        summary.set_parts(summary.parts() + 1);
                        revision.record.set_bytes(revision.record.bytes() + part.size());
                        revision.parts.push_back(std::make_shared<std::string>(std::move(part)));
                      }});
  const auto add = [&](const std::vector<Group>& groups, v1::Fate fate) {
    for (const Group& group : groups) {
      encoder_.Add(group.left(), group.right(), labels.Id(group), fate);
    }
  };
  add(change.added, v1::FATE_ADDED);
  add(change.subsumed, v1::FATE_SUBSUMED);
  add(change.broken, v1::FATE_BROKEN);
  encoder_.End();
}

void Writer::EncodeMaximum(Committer::Entry& entry) {
  recorded_maximum_ = entry.maximum;
  if (entry.maximum == nullptr) return;
  Revision& revision = *entry.revision;
  revision.parts.push_back(
      EncodeMaximumEvents(*entry.maximum, revision.number, /*standalone=*/false));
  revision.record.set_maximum(true);
  revision.record.set_bytes(revision.record.bytes() + revision.parts.back()->size());
}

absl::StatusOr<Engine*> Writer::CommittedEngine(const Execution& execution) {
  committer_.Drain().IgnoreError();
  const std::shared_ptr<const GraphState> state = committer_.state();
  if (revision_ != state->info().revision()) {
    StopSearch();
    BICLIQUE_ASSIGN(Recovered recovered, Recover(store_, state->record, config_.budget, execution));
    engine_ = std::move(recovered.engine);
    revision_ = state->info().revision();
  }
  return engine_.get();
}

void Writer::SnapshotIfDue(bool shutting_down) {
  const Clock::duration worthwhile =
      shutting_down ? std::max<Clock::duration>(kReplayTargetAtShutdown, snapshot_cost_)
                    : std::max<Clock::duration>(kReplayTarget, kSnapshotShare * snapshot_cost_);
  const bool due =
      tail_has_barrier_ || tail_.revisions >= config_.snapshot_every || tail_.cost >= worthwhile;
  if (!due || !committer_.Drain().ok()) return;

  const Clock::time_point start = Clock::now();
  const absl::Status status = store_.WriteSnapshot(
      revision_, [this](GraphStore::PieceWriter write) { return engine_->Save(write); });
  snapshot_cost_ = Clock::now() - start;
  tail_ = {};
  tail_has_barrier_ = false;
  const std::string name = committer_.state()->info().name();
  if (status.ok()) {
    spdlog::info("graph {}: wrote the snapshot of revision {} in {:.3f} s", name, revision_,
                 std::chrono::duration<double>(snapshot_cost_).count());
  } else {
    spdlog::error("graph {}: could not write a snapshot: {}", name, MessageOf(status));
  }
}

}  // namespace biclique::server

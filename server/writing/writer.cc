#include "server/writing/writer.h"

#include <utility>

#include "server/base/convert.h"
#include "server/base/memory.h"
#include "server/writing/edge_log.h"
#include "server/writing/footprint.h"

namespace biclique::server {

Writer::Writer(const Config& config, Scheduler& scheduler, GraphStore store, Committer& committer,
               Recovered recovered,
               absl::FunctionRef<Announcers(const Announcer::Context&)> announcers,
               std::function<void()> wake)
    : config_(config),
      scheduler_(scheduler),
      committer_(committer),
      engine_(std::move(recovered.engine)),
      batch_ids_(committer.state()->record.has_place() ? committer.state()->record.remembered_ids()
                                                       : config.remembered_ids,
                 std::move(recovered.batch_ids)),
      positions_(std::move(recovered.positions)),
      snapshots_(recovered.snapshots),
      announcers_(
          announcers({committer.state()->record, *engine_, snapshots_, committer, config.threads})),
      listed_(ListedRevision(committer.state()->record)),
      checkpointer_(config, scheduler, store, committer, *engine_, snapshots_, wake),
      listing_(config, scheduler, store, committer, *engine_),
      tasks_(scheduler, std::move(wake)) {
  engine_->UseClock(scheduler.clock());
}

absl::StatusOr<Outcome> Writer::Apply(Batch& batch, const WriteSource& source, const Terms& terms) {
  BICLIQUE_TRY(committer_.status());
  BICLIQUE_ASSIGN(const std::optional<v1::BatchResult> earlier, batch_ids_.Recall(batch));
  if (earlier) return Outcome{.result = *earlier};
  BICLIQUE_ASSIGN(const Quota::Ticket room, source.Admit(batch, *engine_, batch_ids_, config_));
  if (const uint64_t expected = batch.expected_revision().value_or(engine_->revision());
      expected != engine_->revision()) {
    return Error(Code::kAborted,
                 "the batch expected revision {}, but the graph is at {}; read the graph again and "
                 "retry",
                 expected, engine_->revision());
  }
  BICLIQUE_TRY(positions_.Check(batch));
  BICLIQUE_ASSIGN(Outcome outcome,
                  batch.is_load() ? Load(batch, source, terms) : ApplyUpdates(batch, terms));
  outcome.result.set_loops_dropped(engine_->options().kind == Kind::kGeneral ? batch.loops() : 0);
  outcome.result.set_late_dropped(engine_->late());
  positions_.Move(batch, *outcome.entry.revision);
  batch_ids_.Remember(batch, outcome.result, *outcome.entry.revision);
  return outcome;
}

absl::StatusOr<Outcome> Writer::ApplyUpdates(const Batch& batch, const Terms& terms) {
  const Instant start = scheduler_.now();
  BICLIQUE_ASSIGN(const Change* change,
                  engine_->Apply(batch.updates().Unpack(), terms.budget, terms.execution));
  snapshots_.AddWork(scheduler_.now() - start);
  snapshots_.AddChange(*change);
  Outcome outcome = NextRevision(batch, change);
  RecordEdges(*change, *engine_, outcome.entry.revision->log);
  outcome.result.set_edges_inserted(change->inserted.size());
  outcome.result.set_edges_deleted(change->deleted.size());
  outcome.result.set_edges_expired(change->expired);
  return outcome;
}

absl::StatusOr<Outcome> Writer::Load(Batch& batch, const WriteSource& source, const Terms& terms) {
  // Its checkpoint replaces the edge log, so the parts of the revisions before must be stored.
  BICLIQUE_TRY(committer_.Drain());
  if (const uint64_t edges = engine_->sizes().edges; edges != 0) {
    return Error(Code::kFailedPrecondition,
                 "a load needs an empty graph, and this one has {} edges; apply the edges as "
                 "batches, or load them into a new graph",
                 edges);
  }
  StopListing(terms);
  const bool large = batch.updates().chunks().size() > 1;
  const auto runs = [&](auto visit) {
    batch.updates().ForEachRun(visit);
    if (!large || source.may_repeat() || engine_->options().has_times()) return;
    batch.DropUpdates();
    ReturnFreeMemory();
  };
  const absl::Status loaded =
      engine_->LoadRuns(batch.updates().size(), runs, terms.budget, terms.execution);
  if (large) ReturnFreeMemory();
  BICLIQUE_TRY(loaded);
  Outcome outcome = NextRevision(batch, nullptr, v1::RESET_CAUSE_LOAD);
  absl::StatusOr<StagedCheckpoint> checkpoint = checkpointer_.StageLoaded();
  // The engine has the edges now, and the disk never will.
  if (!checkpoint.ok()) {
    return committer_.Fail(
        Error(Code::kInternal,
              "the write failed ({}), so nothing was loaded and the graph takes no more writes; "
              "repair the disk or free space on it, then restart bicliqued",
              MessageOf(checkpoint.status())));
  }
  outcome.entry.revision->checkpoint = *std::move(checkpoint);
  outcome.result.set_edges_inserted(outcome.entry.view->sizes().edges);
  return outcome;
}

absl::StatusOr<Outcome> Writer::Alter(const v1::GraphOptions& options, const Terms& terms) {
  BICLIQUE_TRY(committer_.status());
  BICLIQUE_ASSIGN(const GraphOptions altered, Altered(engine_->options(), options));
  StopListing(terms);
  BICLIQUE_TRY(engine_->Alter(altered, terms.budget, terms.execution));
  return NextRevision(Batch(), nullptr, v1::RESET_CAUSE_ALTER);
}

Outcome Writer::NextRevision(const Batch& batch, const Change* change, v1::ResetCause cause) {
  snapshots_.AddRevisions(1);
  listing_.NoteRevision(change);
  Outcome outcome = {{std::make_shared<Revision>(), engine_->View()}};
  Committer::Entry& entry = outcome.entry;
  storage::EdgeLogRecord& log = entry.revision->log;
  entry.revision->number = engine_->revision();
  outcome.result.set_revision(engine_->revision());
  log.set_committed_at(WallTime());
  storage::UndoRecord& undo = entry.revision->undo;
  undo.set_undo(engine_->Undo());
  undo.set_committed_at(log.committed_at());
  undo.set_edges(entry.view->sizes().edges);
  if (const Time clock = entry.view->sizes().clock; clock != kNoTime) undo.set_clock(clock);
  if (!engine_->options().defers_groups()) {
    entry.step = NewStep(listed_, *entry.view, log.committed_at());
  }
  if (change == nullptr) {
    snapshots_.Demand();
    log.set_barrier(true);
    log.set_cause(cause);
    if (entry.step != nullptr) entry.step->record.mutable_reset()->set_cause(cause);
  }
  for (const auto& announcer : announcers_) announcer->AfterWrite(batch, change, outcome);
  if (entry.step != nullptr) Complete(*entry.step, *entry.view);
  return outcome;
}

void Writer::Complete(ListingStep& step, const EngineView& view) {
  for (const auto& announcer : announcers_) announcer->AfterStep(view, step);
  listed_ = step.number;
}

std::optional<Instant> Writer::TendTasks(const Execution& execution) {
  FinishTasks(tasks_.TakeEnded(), {config_.budget, execution});
  if (!committer_.status().ok()) {
    tasks_.StopAll();
    committer_.EndWaits();
    return std::nullopt;
  }
  const Instant now = scheduler_.now();
  if (engine_->next_task().value_or(Instant::max()) <= now) {
    for (const auto& task : engine_->StartTasks(BudgetThatFits(config_), now)) tasks_.Start(task);
  }
  std::optional<Instant> next = engine_->next_task();
  for (const std::optional<Instant> due : {listing_.StartDue(tasks_), committer_.TrimIfDue(now)}) {
    if (due) next = std::min(*due, next.value_or(*due));
  }
  return next;
}

void Writer::StopListing(const Terms& terms) {
  if (listing_.task() != nullptr) FinishTasks(tasks_.Stop(listing_.task()), terms);
}

void Writer::StopTasks() {
  const auto no_time = [] { return absl::CancelledError("the task was stopped"); };
  FinishTasks(tasks_.StopAll(), {{.max_search_work = 1}, {.interrupt = no_time}});
}

void Writer::FinishTasks(const BackgroundTasks::Tasks& tasks, const Terms& terms) {
  for (const std::shared_ptr<BackgroundTask>& task : tasks) {
    const EngineView before = engine_->View();
    engine_->FinishTask(*task, terms.budget, terms.execution);
    Committer::Entry entry;
    bool news = listing_.FinishTask(*task, entry);
    entry.view = engine_->View();
    if (entry.step != nullptr) {
      Complete(*entry.step, *entry.stepped);
      activity_.Record(entry.step->record);
    }
    for (const auto& announcer : announcers_) news |= announcer->AfterTask(*task, before, entry);
    if (news) committer_.Submit(std::move(entry), /*overlap=*/true);
  }
}

}  // namespace biclique::server

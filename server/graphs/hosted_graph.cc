#include "server/graphs/hosted_graph.h"

#include <utility>

#include "server/base/memory.h"
#include "server/base/status.h"

namespace biclique::server {

HostedGraph::HostedGraph(const Config& config, Scheduler& scheduler, ServedIndexes indexes,
                         GraphStore store, const storage::GraphRecord& record, Recovered recovered)
    : config_(config),
      indexes_(indexes),
      opened_at_(record.info().revision()),
      store_(store),
      queue_(config.max_queued_bytes),
      past_(scheduler, store),
      feed_(scheduler, store, record),
      routine_(scheduler, [this] { return Step(); }),
      committer_(scheduler, store, {config.history_bytes, config.history_age},
                 {record, recovered.engine->View()}, feed_, routine_.waker()),
      writer_(
          config, scheduler, store, committer_, std::move(recovered),
          [&](const Announcer::Context& context) {
            Announcers all;
            for (const ServedIndex* index : indexes) {
              if (auto own = index->MakeAnnouncer(context)) all.push_back(std::move(own));
            }
            return all;
          },
          routine_.waker()) {
  routine_.Wake();
}

HostedGraph::~HostedGraph() { Close(absl::UnavailableError("the graph is closed")); }

absl::Status HostedGraph::Apply(std::shared_ptr<Batch> batch, std::shared_ptr<Caller> caller,
                                BatchDone done, std::shared_ptr<const WriteSource> source) {
  Quota::Ticket place = queue_.Take(batch->bytes());
  if (place == nullptr) {
    return Error(Code::kResourceExhausted,
                 "the graph's queue of writes is full, with {} bytes; send this again later, or "
                 "raise --max-queued-writes",
                 queue_.used());
  }
  using Clock = std::chrono::steady_clock;
  BatchDone counted = [this, arrival = Clock::now(),
                       done = std::move(done)](absl::StatusOr<v1::BatchResult> result) {
    if (result.ok()) writer_.activity().Record(*result, Clock::now() - arrival);
    done(std::move(result));
  };
  return Enqueue(Turn::kLast, [this, batch = std::move(batch), caller = std::move(caller),
                               place = std::move(place), counted = std::move(counted),
                               source = std::move(source)]() mutable {
    place = nullptr;
    RunBatch(*batch, *caller, *source, std::move(counted));
  });
}

absl::StatusOr<Outcome> HostedGraph::Compute(Write write, const Caller& caller, bool grows,
                                             const WriteSource& source) {
  BICLIQUE_TRY(stalled_);
  BICLIQUE_TRY(Check(caller));
  using Verdict = WriteSource::Verdict;
  absl::StatusOr<Outcome> outcome = write({config_.budget, WriteExecutionFor(caller, grows)});
  if (source.Judge(outcome.status()) == Verdict::kOutOfRoom) {
    Budget without_groups = config_.budget;
    without_groups.max_groups = without_groups.max_work = 0;
    outcome = write({without_groups, ExecutionFor(caller)});
  }
  const Verdict verdict = source.Judge(outcome.status());
  if (verdict == Verdict::kOutOfRoom) stalled_ = outcome.status();
  if (verdict == Verdict::kDiverged) Refuse(outcome.status());
  if (outcome.ok() && outcome->entry.revision != nullptr) source.Stamp(*outcome->entry.revision);
  return outcome;
}

void HostedGraph::RunBatch(Batch& batch, Caller& caller, const WriteSource& source,
                           BatchDone done) {
  absl::StatusOr<Outcome> outcome =
      Compute([&](const Writer::Terms& terms) { return writer_.Apply(batch, source, terms); },
              caller, batch.inserts(), source);
  // A refusal waits its turn too: it may rest on revisions that are not yet durable.
  Committer::Entry entry;
  if (outcome.ok()) {
    entry = std::move(outcome->entry);
    entry.done = [done = std::move(done), result = outcome->result](const absl::Status& status) {
      done(status.ok() ? absl::StatusOr<v1::BatchResult>(result) : status);
    };
  } else {
    caller.Cancel();
    entry.done = [done = std::move(done), refusal = outcome.status()](const absl::Status&) {
      done(refusal);
    };
  }
  Lock lock(mutex_);
  const bool more_work = !jobs_.empty();
  lock.unlock();
  committer_.Submit(std::move(entry), /*overlap=*/more_work);
}

absl::StatusOr<v1::GraphInfo> HostedGraph::RunAlter(const v1::GraphOptions& options,
                                                    const Caller& caller,
                                                    const WriteSource& source) {
  absl::StatusOr<Outcome> outcome =
      Compute([&](const Writer::Terms& terms) { return writer_.Alter(options, terms); }, caller,
              /*grows=*/false, source);
  absl::Status committed = outcome.status();
  if (outcome.ok()) {
    outcome->entry.done = [&](const absl::Status& status) { committed = status; };
    committer_.Submit(std::move(outcome->entry), /*overlap=*/false);
  }
  committer_.Drain().IgnoreError();
  BICLIQUE_TRY(committed);
  return state()->info();
}

absl::StatusOr<v1::GraphInfo> HostedGraph::Alter(const v1::GraphOptions& options,
                                                 const Caller& caller) {
  v1::GraphInfo info;
  BICLIQUE_TRY(RunOnWriter(Turn::kLast, caller, [&]() -> absl::Status {
    BICLIQUE_ASSIGN(info, RunAlter(options, caller, *FromClient()));
    return absl::OkStatus();
  }));
  return info;
}

absl::Status HostedGraph::Alter(const v1::GraphOptions& options,
                                std::shared_ptr<const WriteSource> source, InfoDone done) {
  return Enqueue(Turn::kLast, [this, options, source = std::move(source), done = std::move(done)] {
    done(RunAlter(options, Caller(), *source));
  });
}

absl::StatusOr<std::shared_ptr<const GraphState>> HostedGraph::AwaitListing(
    const Caller& caller, std::optional<uint64_t> revision) const {
  std::shared_ptr<const GraphState> known = state();
  const uint64_t wanted = revision.value_or(known->info().revision());
  while (known->listed() == nullptr || known->listed()->revision() < wanted) {
    BICLIQUE_TRY(Check(caller));
    if (!revision && known->listed() != nullptr && !writable().ok()) break;
    BICLIQUE_TRY(writable());
    known = AwaitState(*known, caller);
  }
  return known;
}

absl::StatusOr<GraphView> HostedGraph::ViewAt(std::optional<uint64_t> revision,
                                              const Caller& caller) {
  const std::shared_ptr<const GraphState> present = state();
  if (!revision) return GraphView{present->info(), present->view.Freeze()};
  return past_.View(*present, *revision, [&] { return CheckWithMemory(caller); });
}

absl::StatusOr<std::pair<GraphView, GraphView>> HostedGraph::ViewsAt(uint64_t first,
                                                                     uint64_t second,
                                                                     const Caller& caller) {
  BICLIQUE_TRY(past_.Describe(*state(), std::min(first, second)).status());
  BICLIQUE_ASSIGN(const GraphView later, ViewAt(std::max(first, second), caller));
  BICLIQUE_ASSIGN(const GraphView earlier, ViewAt(std::min(first, second), caller));
  return first < second ? std::pair(earlier, later) : std::pair(later, earlier);
}

absl::Status HostedGraph::ReadInTurn(Pass pass, const Caller& caller,
                                     absl::FunctionRef<absl::Status(const GraphState&)> read) {
  return turns_[static_cast<size_t>(pass)].Take(committer_, caller, [&](const GraphState& state) {
    BICLIQUE_TRY(Check(caller));
    return read(state);
  });
}

absl::Status HostedGraph::Drop(const Caller& caller) {
  const absl::Status gone =
      Error(Code::kNotFound, "the graph \"{}\" was dropped", state()->info().name());
  BICLIQUE_TRY(RunOnWriter(Turn::kNext, caller, [&] {
    writer_.StopTasks();
    committer_.Drain().IgnoreError();
    writer_.checkpointer().Abandon();
    absl::Status status = store_.Drop();
    dropped_ = status.ok();
    if (dropped_) Refuse(gone);
    return status;
  }));
  Close(gone);
  return absl::OkStatus();
}

void HostedGraph::Refuse(const absl::Status& status) {
  Lock lock(mutex_);
  refusal_.Update(status);
  refusing_ = true;
  lock.unlock();
  committer_.EndWaits();
  routine_.Wake();
}

void HostedGraph::Close(const absl::Status& status) {
  Refuse(status);
  ended_.Await();
  routine_.Stop();
  past_.Close();
  feed_.Close(status);
}

absl::Status HostedGraph::Check(const Caller& caller) const {
  if (refusing_) {
    const Lock lock(mutex_);
    return refusal_;
  }
  return caller.cancelled() ? absl::CancelledError("the call was cancelled") : absl::OkStatus();
}

absl::Status HostedGraph::CheckWithMemory(const Caller& caller) const {
  if (CheckMemory(config_.max_memory).ok()) return Check(caller);
  return absl::ResourceExhaustedError(
      "the daemon has no memory left for this query about the past; ask about a later revision or "
      "fewer groups, or raise --max-memory");
}

Execution HostedGraph::ExecutionFor(const Caller& caller) const {
  return {.threads = config_.threads, .interrupt = [this, &caller] { return Check(caller); }};
}

Execution HostedGraph::WriteExecutionFor(const Caller& caller, bool grows) const {
  // Deletes and alters are the way back under the limit, so they get a little room above it.
  const uint64_t resident = ResidentBytes();
  const uint64_t limit =
      config_.max_memory + (grows || resident < config_.max_memory
                                ? 0
                                : resident - config_.max_memory + config_.max_memory / 16);
  return {.threads = config_.threads, .interrupt = [this, &caller, limit] {
            BICLIQUE_TRY(Check(caller));
            return CheckMemory(limit);
          }};
}

absl::Status HostedGraph::Enqueue(Turn turn, Job job) {
  {
    const Lock lock(mutex_);
    BICLIQUE_TRY(refusal_);
    jobs_.insert(turn == Turn::kNext ? jobs_.begin() : jobs_.end(), std::move(job));
  }
  routine_.Wake();
  return absl::OkStatus();
}

absl::Status HostedGraph::RunOnWriter(Turn turn, const Caller& caller,
                                      absl::FunctionRef<absl::Status()> work) {
  const auto result = std::make_shared<Promise<absl::Status>>();
  // The job sets it to run, or the caller to leave. Only the first of them goes on.
  const auto claimed = std::make_shared<std::atomic<bool>>(false);
  BICLIQUE_TRY(Enqueue(turn, [this, &caller, work, result, claimed] {
    if (claimed->exchange(true)) return;
    const absl::Status wanted = Check(caller);
    result->Set(wanted.ok() ? work() : wanted);
  }));
  if (!result->Await(caller.token()) && !claimed->exchange(true)) return Check(caller);
  return *result->Await();
}

// Once the graph refuses, the jobs that are left fail at their first Check.
std::optional<Instant> HostedGraph::Step() {
  const Caller nobody;
  if (!refusing_) writer_.checkpointer().Tend(/*shutting_down=*/false);
  const std::optional<Instant> task_due =
      refusing_ ? std::nullopt : writer_.TendTasks(ExecutionFor(nobody));
  Lock lock(mutex_);
  if (!jobs_.empty()) {
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    job();
    job = nullptr;
    return Instant();
  }
  if (refusal_.ok()) return task_due;
  lock.unlock();
  if (std::exchange(wound_up_, true)) return std::nullopt;
  writer_.StopTasks();
  committer_.Drain().IgnoreError();
  if (!dropped_) writer_.checkpointer().Tend(/*shutting_down=*/true);
  ended_.Set(true);
  return std::nullopt;
}

}  // namespace biclique::server

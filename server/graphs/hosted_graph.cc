#include "server/graphs/hosted_graph.h"

#include <future>
#include <utility>

#include "server/base/memory.h"
#include "server/base/status.h"

namespace biclique::server {

HostedGraph::HostedGraph(const Config& config, GraphStore store, const storage::GraphRecord& record,
                         Recovered recovered, std::vector<storage::RequestRecord> requests)
    : config_(config),
      store_(store),
      queue_(config.max_queued_bytes),
      feed_(store, record),
      committer_(store, config.history_bytes, {record, recovered.engine->View()}, feed_),
      writer_(config, store, committer_, std::move(recovered), std::move(requests),
              [this] { Enqueue(Turn::kNext, [] {}).IgnoreError(); }),
      thread_([this] { Serve(); }) {}

HostedGraph::~HostedGraph() { Close(absl::UnavailableError("the graph is closed")); }

absl::Status HostedGraph::Apply(std::shared_ptr<const Batch> batch, std::shared_ptr<Caller> caller,
                                BatchDone done, std::optional<Logged> logged) {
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
    if (result.ok()) activity_.Record(*result, Clock::now() - arrival);
    done(std::move(result));
  };
  return Enqueue(Turn::kLast, [this, batch = std::move(batch), caller = std::move(caller),
                               place = std::move(place), counted = std::move(counted),
                               logged = std::move(logged)]() mutable {
    place = nullptr;
    RunBatch(*batch, *caller, logged ? &*logged : nullptr, std::move(counted));
  });
}

absl::StatusOr<Writer::Outcome> HostedGraph::Compute(Write write, const Caller& caller, bool grows,
                                                     const Logged* logged) {
  BICLIQUE_TRY(stalled_);
  BICLIQUE_TRY(Check(caller));
  absl::StatusOr<Writer::Outcome> outcome =
      write({config_.budget, WriteExecutionFor(caller, grows), logged});
  if (logged == nullptr) return outcome;
  if (absl::IsResourceExhausted(outcome.status())) {
    Budget without_groups = config_.budget;
    without_groups.max_groups = without_groups.max_work = 0;
    outcome = write({without_groups, ExecutionFor(caller), logged});
  }
  if (absl::IsResourceExhausted(outcome.status())) {
    stalled_ = outcome.status();
  } else if (!FollowsFromLog(outcome.status())) {
    Refuse(outcome.status());
  }
  if (outcome.ok() && outcome->entry.revision != nullptr) {
    outcome->entry.revision->place = logged->place;
  }
  return outcome;
}

void HostedGraph::RunBatch(const Batch& batch, Caller& caller, const Logged* logged,
                           BatchDone done) {
  absl::StatusOr<Writer::Outcome> outcome =
      Compute([&](const Writer::Terms& terms) { return writer_.Apply(batch, terms); }, caller,
              batch.inserts(), logged);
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
  std::unique_lock lock(mutex_);
  const bool more_work = !jobs_.empty();
  lock.unlock();
  committer_.Submit(std::move(entry), /*overlap=*/more_work);
}

absl::StatusOr<v1::GraphInfo> HostedGraph::RunAlter(const v1::GraphOptions& options,
                                                    const Caller& caller, const Logged* logged) {
  absl::StatusOr<Writer::Outcome> outcome =
      Compute([&](const Writer::Terms& terms) { return writer_.Alter(options, terms); }, caller,
              /*grows=*/false, logged);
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
    BICLIQUE_ASSIGN(info, RunAlter(options, caller, nullptr));
    return absl::OkStatus();
  }));
  return info;
}

absl::Status HostedGraph::Alter(const v1::GraphOptions& options, const Logged& logged,
                                InfoDone done) {
  return Enqueue(Turn::kLast, [this, options, logged, done = std::move(done)] {
    done(RunAlter(options, Caller(), &logged));
  });
}

absl::Status HostedGraph::ReadInTurn(Pass pass, const Caller& caller,
                                     absl::FunctionRef<absl::Status(const GraphState&)> read) {
  return turns_[static_cast<size_t>(pass)].Take(committer_, [&] { return Check(caller); }, read);
}

absl::Status HostedGraph::Drop(const Caller& caller) {
  const absl::Status gone =
      Error(Code::kNotFound, "the graph \"{}\" was dropped", state()->info().name());
  BICLIQUE_TRY(RunOnWriter(Turn::kNext, caller, [&] {
    committer_.Drain().IgnoreError();
    absl::Status status = store_.Drop();
    dropped_ = status.ok();
    if (dropped_) Refuse(gone);
    return status;
  }));
  Close(gone);
  return absl::OkStatus();
}

void HostedGraph::Refuse(const absl::Status& status) {
  const std::lock_guard lock(mutex_);
  refusal_.Update(status);
  refusing_ = true;
  wake_.notify_one();
}

void HostedGraph::Close(const absl::Status& status) {
  Refuse(status);
  std::call_once(close_once_, [&] {
    thread_.join();
    feed_.Close(status);
  });
}

absl::Status HostedGraph::Check(const Caller& caller) const {
  if (refusing_) {
    const std::lock_guard lock(mutex_);
    return refusal_;
  }
  return caller.cancelled() ? absl::CancelledError("the call was cancelled") : absl::OkStatus();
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
    const std::lock_guard lock(mutex_);
    BICLIQUE_TRY(refusal_);
    jobs_.insert(turn == Turn::kNext ? jobs_.begin() : jobs_.end(), std::move(job));
  }
  wake_.notify_one();
  return absl::OkStatus();
}

absl::Status HostedGraph::RunOnWriter(Turn turn, const Caller& caller,
                                      absl::FunctionRef<absl::Status()> work) {
  const auto result = std::make_shared<std::promise<absl::Status>>();
  std::future<absl::Status> future = result->get_future();
  // The job sets it to run, or the caller to leave. Only the first of them goes on.
  const auto claimed = std::make_shared<std::atomic<bool>>(false);
  BICLIQUE_TRY(Enqueue(turn, [this, &caller, work, result, claimed] {
    if (claimed->exchange(true)) return;
    const absl::Status wanted = Check(caller);
    result->set_value(wanted.ok() ? work() : wanted);
  }));
  while (future.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
    if (caller.cancelled() && !claimed->exchange(true)) return Check(caller);
  }
  return future.get();
}

// Once the graph refuses, the jobs that are left fail at their first Check.
void HostedGraph::Serve() {
  const Caller nobody;
  while (true) {
    std::optional<SteadyClock::time_point> errand_due;
    if (!refusing_) errand_due = writer_.TendErrands(ExecutionFor(nobody));
    std::unique_lock lock(mutex_);
    const auto has_work = [this] { return !jobs_.empty() || refusing_; };
    if (!errand_due) {
      wake_.wait(lock, has_work);
    } else if (!wake_.wait_until(lock, *errand_due, has_work)) {
      continue;
    }
    if (jobs_.empty()) break;
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    job();
    job = nullptr;
    if (!refusing_) writer_.SnapshotIfDue(/*shutting_down=*/false);
  }
  writer_.StopErrands();
  committer_.Drain().IgnoreError();
  if (!dropped_) writer_.SnapshotIfDue(/*shutting_down=*/true);
}

}  // namespace biclique::server

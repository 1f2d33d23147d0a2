// How the engine drives an index.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/graph/journal.h"
#include "core/graph/window.h"
#include "core/index/background_task.h"
#include "core/index/published.h"
#include "core/options.h"
#include "core/search/census.h"
#include "core/stats.h"

namespace biclique {

// Compares what an index held at a moment with a recomputation from the edges, on any thread.
using PendingCheck = std::function<absl::StatusOr<IndexCheck>(const Moment&, const Execution&)>;

// `things` is what the census counts, in the plural.
IndexCheck Compare(Index index, const char* things, const Census& kept, const Census& recomputed);

// Keeps one index in step with a NamedGraph, which outlives it. Only the writer calls it.
class Tracker {
 public:
  Tracker() = default;
  Tracker(const Tracker&) = delete;
  Tracker& operator=(const Tracker&) = delete;
  virtual ~Tracker() { AbandonTask(); }

  // A new tracker takes one of these two. `format` is that of the saved engine.
  virtual absl::Status Build(const Budget& budget, const Execution& execution) = 0;
  virtual void Restore(ArchiveReader& in, uint64_t format) = 0;
  virtual void Save(ArchiveWriter& out) const = 0;
  // An alter offers each of the trackers that it replaces, which must stay as they are. True if the
  // new one has taken its state from that one, and needs no Build.
  virtual bool Inherit(const Tracker& /*former*/) { return false; }
  // Once all are built, each sees each of the trackers that they replace.
  virtual void Succeed(Tracker& /*former*/) {}

  // Before the graph takes the edges of `change`. A failure refuses the batch and changes nothing,
  // so only the first tracker may fail. `window`, which may be null, has prepared the batch.
  virtual absl::Status Prepare(Change& /*change*/, const Window* /*window*/, const Budget&,
                               const Execution&) {
    return absl::OkStatus();
  }
  // After the graph has taken them.
  virtual void Update(const Change& change, const Budget& budget, const Execution& execution) = 0;

  // These take about constant time.
  virtual void Publish(Published& /*published*/) {}
  virtual void AddTo(EngineStats& stats) const = 0;
  virtual void AddChecks(std::vector<PendingCheck>& checks) = 0;

  // When it wants a background task to start. Unset if it has no work for one, or one is out.
  std::optional<SteadyClock::time_point> task_due() const {
    return task_ == nullptr ? NextTask() : std::nullopt;
  }
  // task_due() must be set, but need not have come.
  std::shared_ptr<BackgroundTask> StartTask(const Budget& budget) {
    task_ = MakeTask(budget);
    task_->clock_ = clock_;
    return task_;
  }
  // Takes back a background task, which need not have run. Ignores one that is not its own.
  void FinishTask(const BackgroundTask& task, const Budget& budget, const Execution& execution) {
    if (&task == task_.get()) TakeResult(*std::exchange(task_, nullptr), budget, execution);
  }

  void UseClock(TimeSource clock) { clock_ = std::move(clock); }

  // The names of release 1.1.
  std::optional<SteadyClock::time_point> errand_due() const { return task_due(); }
  std::shared_ptr<Errand> StartErrand(const Budget& budget) { return StartTask(budget); }
  void FinishErrand(const Errand& errand, const Budget& budget, const Execution& execution) {
    FinishTask(errand, budget, execution);
  }

 protected:
  SteadyClock::time_point Now() const { return clock_(); }
  void AbandonErrand() { AbandonTask(); }
  void AbandonTask() {
    if (task_ != nullptr) task_->Abandon();
  }

 private:
  virtual std::optional<SteadyClock::time_point> NextTask() const { return NextErrand(); }
  virtual std::shared_ptr<BackgroundTask> MakeTask(const Budget& budget) {
    return MakeErrand(budget);
  }
  // `task` is the one that MakeTask last returned.
  virtual void TakeResult(BackgroundTask& task, const Budget& budget,
                          const Execution& execution) = 0;

  // A tracker written for release 1.1 overrides these instead.
  virtual std::optional<SteadyClock::time_point> NextErrand() const { return std::nullopt; }
  virtual std::shared_ptr<Errand> MakeErrand(const Budget&) { return nullptr; }

  TimeSource clock_ = SteadyClock::now;
  std::shared_ptr<BackgroundTask> task_;
};

}  // namespace biclique

// Turns requests into revisions.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "server/writing/activity.h"
#include "server/writing/announcer.h"
#include "server/writing/background_listing.h"
#include "server/writing/background_tasks.h"
#include "server/writing/checkpointer.h"
#include "server/writing/positions.h"
#include "server/writing/write_source.h"

namespace biclique::server {

// The state that a writer starts from.
struct Recovered {
  std::unique_ptr<Engine> engine;
  SnapshotPolicy snapshots = {};
  Positions positions = {};
  std::vector<storage::RequestRecord> batch_ids = {};  // Oldest first.
  bool rebuilt = false;                                // From the edges, without a snapshot.
};

// Owns a graph's engine, which runs ahead of the disk by the revisions that the committer still
// holds. Not thread-safe.
class Writer {
 public:
  // What a request may spend.
  struct Terms {
    Budget budget;
    Execution execution;
  };

  // The references must outlive the writer. Any thread may call `wake`, to ask for TendTasks
  // and Checkpointer::Tend.
  Writer(const Config& config, Scheduler& scheduler, GraphStore store, Committer& committer,
         Recovered recovered, absl::FunctionRef<Announcers(const Announcer::Context&)> announcers,
         std::function<void()> wake);

  // If either fails, the graph is as it was. Otherwise submit the entry before the next call.
  absl::StatusOr<Outcome> Apply(Batch& batch, const WriteSource& source, const Terms& terms);
  absl::StatusOr<Outcome> Alter(const v1::GraphOptions& options, const Terms& terms);

  // Publishes what the background tasks that have ended found, and starts those that are due.
  // Returns when to call it again, if no request and no `wake` come first.
  std::optional<Instant> TendTasks(const Execution& execution);
  // Ends the tasks, and publishes what they have found.
  void StopTasks();

  Checkpointer& checkpointer() { return checkpointer_; }
  // Thread-safe.
  Activity& activity() const { return activity_; }

 private:
  absl::StatusOr<Outcome> ApplyUpdates(const Batch& batch, const Terms& terms);
  absl::StatusOr<Outcome> Load(Batch& batch, const WriteSource& source, const Terms& terms);
  // A load or an alter makes the step that is under way useless.
  void StopListing(const Terms& terms);
  void FinishTasks(const BackgroundTasks::Tasks& tasks, const Terms& terms);
  // Without a change, it is a reset with that cause.
  Outcome NextRevision(const Batch& batch, const Change* change,
                       v1::ResetCause cause = v1::RESET_CAUSE_UNSPECIFIED);
  // Has the indexes add to a step that leads to `view`.
  void Complete(ListingStep& step, const EngineView& view);

  const Config& config_;
  Scheduler& scheduler_;
  Committer& committer_;
  std::unique_ptr<Engine> engine_;
  BatchIds batch_ids_;
  PositionKeeper positions_;
  SnapshotPolicy snapshots_;
  Announcers announcers_;
  mutable Activity activity_;
  uint64_t listed_;  // The revision of the last step.
  Checkpointer checkpointer_;
  BackgroundListing listing_;
  BackgroundTasks tasks_;
};

}  // namespace biclique::server

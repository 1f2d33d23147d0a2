// A graph's past revisions, from the history of its edges.
#pragma once

#include <optional>
#include <string>

#include "server/base/mutex.h"
#include "server/base/routine.h"
#include "server/writing/committer.h"

namespace biclique::server {

// One revision, frozen for queries.
struct GraphView {
  v1::GraphInfo info;
  FrozenGraph graph;
  bool past = false;
  // A listing in the background may have passed over it, so nothing says that its groups are few.
  bool skipped = false;
};

// `present` is a committed state. A revision that it cannot reach gets an error that names those
// that it can: OUT_OF_RANGE if it is too old, and otherwise INVALID_ARGUMENT. Thread-safe.
class PastRevisions {
 public:
  PastRevisions(Scheduler& scheduler, GraphStore store);

  // The last revision at or before an ISO 8601 date or time.
  absl::StatusOr<uint64_t> Find(const GraphState& present, const std::string& time) const;
  absl::StatusOr<v1::GraphInfo> Describe(const GraphState& present, uint64_t revision) const;
  // Undoes the later revisions, from the present or from the view that it last made. `interrupt` is
  // polled for each.
  absl::StatusOr<GraphView> View(const GraphState& present, uint64_t revision,
                                 const std::function<absl::Status()>& interrupt);

  // Stops its work on the scheduler.
  void Close() { forgetting_.Stop(); }

 private:
  struct Recent {
    uint64_t revision;
    FrozenGraph graph;
    Instant used_at;
  };

  // Without its `undo`.
  absl::StatusOr<storage::UndoRecord> RecordOf(const GraphState& present, uint64_t revision) const;
  // `status`, unless it says that trimming has taken a record.
  absl::Status OrTooOld(const absl::Status& status, const std::string& what) const;
  std::optional<Instant> ForgetUnused();

  Scheduler& scheduler_;
  const GraphStore store_;
  Mutex mutex_;
  std::optional<Recent> recent_ ABSL_GUARDED_BY(mutex_);
  Routine forgetting_;
};

}  // namespace biclique::server

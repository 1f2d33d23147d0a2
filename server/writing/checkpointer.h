// Writes a graph's checkpoints and snapshots, beside its writer where it can.
#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "core/base/huge_array.h"
#include "server/base/promise.h"
#include "server/config.h"
#include "server/writing/committer.h"
#include "server/writing/snapshot_policy.h"

namespace biclique::server {

// Writes the checkpoint and the snapshot of `engine` on this thread, and tells `policy`.
absl::StatusOr<StagedCheckpoint> StageCheckpoint(GraphStore& store, Engine& engine,
                                                 SnapshotPolicy& policy, const TimeSource& clock);

// Only the writer calls it.
class Checkpointer {
 public:
  // The references must outlive it. Another thread calls `wake` to ask for Tend.
  Checkpointer(const Config& config, Scheduler& scheduler, GraphStore store, Committer& committer,
               Engine& engine, SnapshotPolicy& policy, std::function<void()> wake);
  ~Checkpointer() { Abandon(); }

  // Starts one if that would save a restart enough work. At a shutdown, it also waits for it.
  void Tend(bool shutting_down);
  // Stops the one that is being written, if there is one.
  void Abandon();

  // For a load, whose edges are in no edge log. Commit the result with the load's revision.
  absl::StatusOr<StagedCheckpoint> StageLoaded();

 private:
  struct Job {
    std::atomic<bool> abandoned = false;
    std::atomic<bool> ended = false;
    Promise<bool> written;
    SteadyClock::duration cost{};  // Set before the two above.
  };

  struct Room {
    std::atomic<bool> ready = false;
    HugeArray<char> bytes;
  };

  // Whether --history-age has dropped something newer than the checkpoint and the snapshot. They
  // then still have deleted edges, or the members of a closed ring.
  bool HoldsExpiredData();
  bool HasRoomForCopy() const;
  // False while another thread still gets the memory for the copy of the indexes.
  bool ReadyToCopy();
  void Start();
  // Waits for the job, if there is one.
  void Finish();

  const Config& config_;
  Scheduler& scheduler_;
  GraphStore store_;
  Committer& committer_;
  Engine& engine_;
  SnapshotPolicy& policy_;
  const std::function<void()> wake_;
  // Where the history began at the last call of HoldsExpiredData.
  uint64_t checked_oldest_ = 0;
  uint64_t checked_ring_cursor_ = 0;
  std::shared_ptr<Job> job_;
  std::shared_ptr<Room> room_;
};

}  // namespace biclique::server

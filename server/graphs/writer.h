// Turns requests into revisions.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "core/engine.h"
#include "server/config.h"
#include "server/feed/group_encoder.h"
#include "server/graphs/background_search.h"
#include "server/graphs/batch.h"
#include "server/graphs/committer.h"
#include "server/graphs/recovery.h"
#include "server/graphs/request_log.h"

namespace biclique::server {

// Null if `engine` does not track it.
std::shared_ptr<const Largest> MaximumOf(Engine& engine);

// Owns a graph's engine, which runs ahead of the disk by the revisions that the committer still
// holds. Not thread-safe.
class Writer {
 public:
  // A request that has been carried out in memory. It counts once its entry is committed.
  struct Outcome {
    Committer::Entry entry = {};
    v1::BatchResult result = {};
  };

  // `config` and `committer` must outlive the writer.
  Writer(const Config& config, GraphStore store, Committer& committer, Recovered recovered,
         std::vector<storage::RequestRecord> requests);

  // If either fails, the graph is as it was. Otherwise submit the entry before the next call.
  absl::StatusOr<Outcome> Apply(const Batch& batch, const Execution& execution);
  absl::StatusOr<Outcome> Alter(const v1::GraphOptions& options, const Execution& execution);

  // The engine, at the committer's revision. After a failed write it is read back from the store.
  absl::StatusOr<Engine*> CommittedEngine(const Execution& execution);

  // Publishes what a background search that has ended found, and starts one if the maximum is
  // inexact. That one calls `on_end`, from its thread, when this should be called again.
  void TendSearch(const std::function<void()>& on_end);
  // Ends the background search, if there is one, and publishes what it has found.
  void StopSearch();

  // Writes a snapshot if that would save a restart enough work.
  void SnapshotIfDue(bool shutting_down);

 private:
  using Clock = std::chrono::steady_clock;

  absl::StatusOr<Outcome> ApplyUpdates(const Batch& batch, const Execution& execution);
  absl::StatusOr<Outcome> Load(const Batch& batch, const Execution& execution);
  void FinishSearch(const Budget& budget);
  Committer::Entry CurrentEntry();
  Outcome NextRevision();
  Outcome NextReset(v1::ResetCause cause);
  void Encode(Family family, const GroupChange& change, Revision& revision);
  void EncodeMaximum(Committer::Entry& entry);

  const Config& config_;
  GraphStore store_;
  Committer& committer_;
  std::unique_ptr<Engine> engine_;
  uint64_t revision_;  // Of the engine.
  RequestLog requests_;
  GroupEncoder encoder_;
  // The maximum that every subscriber has after the engine's revision. Null if that is not certain,
  // so that the next revision tells them.
  std::shared_ptr<const Largest> recorded_maximum_;
  std::unique_ptr<BackgroundSearch> search_;

  Tail tail_;
  bool tail_has_barrier_ = false;
  Clock::duration snapshot_cost_{};
};

}  // namespace biclique::server

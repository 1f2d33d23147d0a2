// Turns requests into revisions.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "core/engine.h"
#include "server/base/quota.h"
#include "server/config.h"
#include "server/feed/change_encoder.h"
#include "server/writing/batch.h"
#include "server/writing/committer.h"
#include "server/writing/errands.h"
#include "server/writing/logged.h"
#include "server/writing/recovered.h"
#include "server/writing/request_log.h"

namespace biclique::server {

// Owns a graph's engine, which runs ahead of the disk by the revisions that the committer still
// holds. Not thread-safe.
class Writer {
 public:
  // A request that has been carried out in memory. It counts once its entry is committed.
  struct Outcome {
    Committer::Entry entry = {};
    v1::BatchResult result = {};
  };

  // What a request may spend, and where it comes from.
  struct Terms {
    Budget budget;
    Execution execution;
    const Logged* logged = nullptr;
  };

  // `config` and `committer` must outlive the writer. Any thread may call `wake`, to ask for
  // TendErrands.
  Writer(const Config& config, GraphStore store, Committer& committer, Recovered recovered,
         std::vector<storage::RequestRecord> requests, std::function<void()> wake);

  // If either fails, the graph is as it was. Otherwise submit the entry before the next call.
  absl::StatusOr<Outcome> Apply(const Batch& batch, const Terms& terms);
  absl::StatusOr<Outcome> Alter(const v1::GraphOptions& options, const Terms& terms);

  // Publishes what the errands that have ended found, and starts those that are due. Returns when
  // to call it again, if no request and no `wake` come first.
  std::optional<SteadyClock::time_point> TendErrands(const Execution& execution);
  // Ends the errands, and publishes what they have found.
  void StopErrands();

  // Writes a snapshot if that would save a restart enough work.
  void SnapshotIfDue(bool shutting_down);

 private:
  using Clock = std::chrono::steady_clock;

  absl::Status CheckExpectations(const Batch& batch) const;
  absl::StatusOr<Quota::Ticket> Admit(const Batch& batch) const;
  absl::Status CheckLogged(const Batch& batch, const Logged& logged) const;
  absl::StatusOr<Outcome> ApplyUpdates(const Batch& batch, const Terms& terms);
  absl::StatusOr<Outcome> Load(const Batch& batch, const Terms& terms);
  void FinishErrands(const std::vector<std::shared_ptr<Errand>>& errands, const Budget& budget,
                     const Execution& execution);
  void NoteListing(const EngineStats& sizes);
  Committer::Entry CurrentEntry();
  Outcome NextRevision();
  Outcome NextReset(v1::ResetCause cause);
  void Reset(v1::ResetCause cause, Committer::Entry& entry);
  void EncodeChange(const Change& change, Revision& revision);
  void EncodeMaximum(Committer::Entry& entry);

  const Config& config_;
  GraphStore store_;
  Committer& committer_;
  std::unique_ptr<Engine> engine_;
  RequestLog requests_;
  Positions positions_;
  ChangeEncoder encoder_;
  // The maximum that every subscriber has after the engine's revision. Null if that is not certain,
  // so that the next revision tells them.
  std::shared_ptr<const Largest> recorded_maximum_;
  bool suspended_;
  // Set if the listing has resumed, or its size has fallen, since the engine's revision.
  std::optional<v1::WatchEvent::Reset> resumed_;
  EffectiveSizes sizes_;
  v1::EffectiveSizes committed_sizes_;  // Those of the engine's revision.
  Errands errands_;

  Tail tail_;
  bool wants_snapshot_ = false;
  Clock::duration snapshot_cost_{};
};

}  // namespace biclique::server

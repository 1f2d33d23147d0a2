// How an index gets its news to the disk and to subscribers.
#pragma once

#include <memory>
#include <vector>

#include "core/engine.h"
#include "server/writing/batch.h"
#include "server/writing/committer.h"
#include "server/writing/snapshot_policy.h"

namespace biclique::server {

// A write that has been carried out in memory. It counts once its entry is committed.
struct Outcome {
  Committer::Entry entry = {};
  v1::BatchResult result = {};
};

// Speaks for one index of one graph, on the writer's thread. It may add to a step, and add notices
// to any entry.
class Announcer {
 public:
  struct Context {
    storage::GraphRecord record;  // As it was when the graph was opened.
    Engine& engine;
    SnapshotPolicy& snapshots;
    const Committer& committer;
    int threads;
  };

  virtual ~Announcer() = default;

  // `change` is null for a load or an alter. An alter has an empty batch. The entry has a step
  // unless the listing is in the background.
  virtual void AfterWrite(const Batch& /*batch*/, const Change* /*change*/, Outcome&) {}
  // `step` has its groups, or the cause of its reset, and leads to the state `view`.
  virtual void AfterStep(const EngineView& /*view*/, ListingStep& /*step*/) {}
  // The engine has taken over a background task. False if readers would see no difference.
  virtual bool AfterTask(const BackgroundTask& task, const EngineView& before,
                         Committer::Entry& entry) = 0;
};

using Announcers = std::vector<std::unique_ptr<Announcer>>;

}  // namespace biclique::server

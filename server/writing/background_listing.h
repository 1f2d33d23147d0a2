// Has a graph's groups follow its writer, in steps that grow with the load.
#pragma once

#include <memory>
#include <optional>

#include "core/base/pace.h"
#include "server/config.h"
#include "server/writing/background_tasks.h"
#include "server/writing/committer.h"

namespace biclique::server {

// A step without groups that leads from the revision `from` to `view`.
std::shared_ptr<ListingStep> NewStep(uint64_t from, const EngineView& view, Time committed_at);

// The groups live in a second engine, which only one background task at a time uses. That task
// reads the revisions since the last step from the edge log, and applies them as one batch. So the
// writer does nothing for it, and a restart goes on in the same way. Only the writer calls this.
class BackgroundListing {
 public:
  // The references must outlive it and its task.
  BackgroundListing(const Config& config, const Scheduler& scheduler, GraphStore store,
                    const Committer& committer, Engine& engine);
  ~BackgroundListing();

  // The engine has a new revision. Without a change, it is a load or an alter, and no task is out.
  void NoteRevision(const Change* change);

  // Starts what is due. Returns when to call it again, if no commit or end of a task comes first.
  std::optional<Instant> StartDue(BackgroundTasks& tasks);
  // The one that makes a step. Null unless it is out.
  const BackgroundTask* task() const;
  // Hands the groups to the engine, and the step to `entry`. False if `task` has not made any.
  bool FinishTask(const BackgroundTask& task, Committer::Entry& entry);

 private:
  struct Follower;
  class Task;

  std::optional<Instant> StepDue() const;

  const Config& config_;
  const Scheduler& scheduler_;
  const GraphStore store_;
  const Committer& committer_;
  Engine& engine_;
  Lull lull_;
  std::unique_ptr<Follower> follower_;  // Null until it is built, and while a task has it.
  std::shared_ptr<Task> task_;
  // The follower's own task, which tries to end a suspension or to lower the size beside the steps.
  std::shared_ptr<BackgroundTask> retry_;
  bool retry_has_ended_ = false;
};

}  // namespace biclique::server

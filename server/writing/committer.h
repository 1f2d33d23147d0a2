// Makes one graph's revisions durable, then visible.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <vector>

#include "core/engine.h"
#include "server/base/mutex.h"
#include "server/feed/feed.h"
#include "server/storage/graph_store.h"

namespace biclique::server {

// What readers see of a committed revision. Immutable.
struct GraphState {
  storage::GraphRecord record;
  EngineView view;
  uint64_t sequence = 0;  // Rises with each state, also with one that amends its revision.

  // With a listing in the background, the state of its latest step. Null until it has started.
  std::shared_ptr<const EngineView> stepped = {};

  const v1::GraphInfo& info() const { return record.info(); }
  // The state that subscribers have been told of, which may be null as above.
  const EngineView* listed() const {
    return view.options().defers_groups() ? stepped.get() : &view;
  }
};

// Whatever is submitted during one sync shares the next: a group commit. After a failure nothing
// more is committed. Submit, TrimIfDue, Drain and Fail belong to the graph's writer; the rest is
// thread-safe.
class Committer {
 public:
  struct Entry {
    // Null for an answer that writes nothing but must wait for the revisions before it.
    std::shared_ptr<Revision> revision;
    // The state after the revision. Without a revision, it amends the state of the one before.
    std::optional<EngineView> view;
    std::vector<Notice> notices = {};  // They come after the revision, or after the one before.
    // Called once the revision is synced and published, or has failed. May be empty.
    std::function<void(const absl::Status&)> done = {};
    // That of the revision, unless the listing is in the background. It comes before the notices.
    std::shared_ptr<ListingStep> step = {};
    std::shared_ptr<const EngineView> stepped = {};  // If it replaces that of the state.
  };

  // The references must outlive the committer. Drain it before it is destroyed. `wake` is called
  // after each commit that leaves the listing behind, or calls for TrimIfDue.
  Committer(Scheduler& scheduler, GraphStore store, Retention retention, GraphState state,
            Feed& feed, std::function<void()> wake);

  // With `overlap`, another thread does the write, so that the caller can compute meanwhile.
  // Blocks while too much is unwritten.
  void Submit(Entry entry, bool overlap);
  // Every commit trims the history a little. This starts one for that alone, if there is no other.
  // Returns when to call it again, if no `wake` comes first.
  std::optional<Instant> TrimIfDue(Instant now);
  // Waits for everything submitted, and returns status().
  absl::Status Drain();
  // Commits nothing more, for this reason, which it returns. Drain it first.
  absl::Status Fail(absl::Status cause);

  // OK, or why nothing more can be committed.
  absl::Status status() const;
  bool watched() const { return feed_.watched(); }
  std::shared_ptr<const GraphState> state() const;
  // The state once it is no longer `known`, or at `deadline`, a stop or EndWaits.
  std::shared_ptr<const GraphState> AwaitState(const GraphState& known, const std::stop_token& stop,
                                               Instant deadline) const;
  // No state is worth waiting for from now on.
  void EndWaits();

 private:
  void CommitQueue() HOLDING(mutex_);
  absl::Status Commit(std::vector<Entry>& entries);

  GraphStore store_;
  const Retention retention_;
  Feed& feed_;
  const std::function<void()> wake_;

  mutable Mutex state_mutex_;
  mutable Condition published_;
  std::shared_ptr<const GraphState> state_ ABSL_GUARDED_BY(state_mutex_);
  bool waits_ended_ ABSL_GUARDED_BY(state_mutex_) = false;

  mutable Mutex mutex_;
  Condition written_;
  std::vector<Entry> queue_ ABSL_GUARDED_BY(mutex_);
  uint64_t queue_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  bool busy_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status status_ ABSL_GUARDED_BY(mutex_);
  Routine routine_;
};

}  // namespace biclique::server

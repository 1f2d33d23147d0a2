// Makes one graph's revisions durable, then visible.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "core/engine.h"
#include "server/feed/feed.h"
#include "server/storage/graph_store.h"

namespace biclique::server {

// What readers see of a committed revision. Immutable.
struct GraphState {
  storage::GraphRecord record;
  EngineView view;
  uint64_t sequence = 0;  // Rises with each state, also with one that amends its revision.

  const v1::GraphInfo& info() const { return record.info(); }
  // Those that held when the revision was committed. The size may have fallen since.
  const v1::EffectiveSizes& committed_sizes() const {
    return record.has_committed_sizes() ? record.committed_sizes() : info().effective();
  }
  const std::shared_ptr<const Largest>& maximum() const { return view.maximum(); }
  // Revisions that the search for rings, if they are tracked, has not taken in.
  uint64_t rings_lag() const {
    return view.rings() == nullptr
               ? 0
               : info().revision() - view.rings()->searched_revision.value_or(0);
  }
};

// Whatever is submitted during one sync shares the next: a group commit. After a failure nothing
// more is committed. Submit and Drain belong to the graph's writer; the rest is thread-safe.
class Committer {
 public:
  struct Entry {
    // Null for an answer that writes nothing but must wait for the revisions before it.
    std::shared_ptr<Revision> revision;
    // The state after the revision. Without a revision, it amends the state of the one before.
    std::optional<EngineView> view;
    // What has happened to the rings since the entry before.
    std::vector<storage::RingRecord> rings;
    // The listing has resumed, or its size has fallen, since the last revision.
    bool resumed = false;
    // Called once the revision is synced and published, or has failed. May be empty.
    std::function<void(const absl::Status&)> done;
  };

  // `feed` must outlive the committer.
  Committer(GraphStore store, uint64_t history_limit, GraphState state, Feed& feed);
  ~Committer();

  // With `overlap`, another thread does the write, so that the caller can compute meanwhile.
  // Blocks while too much is unwritten.
  void Submit(Entry entry, bool overlap);
  // Waits for everything submitted, and returns status().
  absl::Status Drain();

  // OK, or why nothing more can be committed.
  absl::Status status() const;
  std::shared_ptr<const GraphState> state() const;
  // The state once it is no longer `known`, or when `timeout` has passed.
  std::shared_ptr<const GraphState> AwaitState(const GraphState& known,
                                               std::chrono::nanoseconds timeout) const;

 private:
  void Serve();
  void CommitQueue(std::unique_lock<std::mutex>& lock);
  absl::Status Commit(std::vector<Entry>& entries);

  GraphStore store_;
  const uint64_t history_limit_;
  Feed& feed_;

  mutable std::mutex state_mutex_;
  mutable std::condition_variable published_;
  std::shared_ptr<const GraphState> state_;

  mutable std::mutex mutex_;
  std::condition_variable queued_;
  std::condition_variable written_;
  std::vector<Entry> queue_;
  uint64_t queue_bytes_ = 0;
  bool busy_ = false;
  bool stopping_ = false;
  absl::Status status_;
  std::thread thread_;
};

}  // namespace biclique::server

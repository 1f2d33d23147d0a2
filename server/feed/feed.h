// Delivers one graph's revisions and notices to its subscribers.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "server/base/routine.h"
#include "server/feed/sweep.h"

namespace biclique::server {

// One routine serves them all. The committer only hands over pointers, so no subscriber can slow
// it. Thread-safe.
class Feed {
 public:
  Feed(Scheduler& scheduler, GraphStore store, const storage::GraphRecord& graph);
  ~Feed();

  // Announces one commit, which is already stored: its revisions, if any, and the record after it.
  void Publish(std::vector<std::shared_ptr<const Revision>> revisions,
               const storage::GraphRecord& graph);
  // Serves `subscriber` until its client goes or the feed is closed.
  void Subscribe(std::unique_ptr<Subscriber> subscriber);
  // Ends every watch with `status`, which is not OK.
  void Close(const absl::Status& status);

  const History& history() const { return history_; }

  struct Audience {
    size_t subscribers;
    uint64_t lag;  // Revisions that the rearmost has not been sent.
  };
  Audience audience() const;

 private:
  std::optional<Instant> Step();
  // Returns when there is more to do even if nothing happens.
  std::optional<Instant> RunRound(uint64_t head, const LastNotices& notices);

  Scheduler& scheduler_;
  History history_;

  // As of the last round.
  std::atomic<size_t> served_ = 0;
  std::atomic<uint64_t> passed_by_all_ = 0;

  Mutex mutex_;
  std::vector<std::unique_ptr<Subscriber>> arrivals_ ABSL_GUARDED_BY(mutex_);
  LastNotices last_notices_ ABSL_GUARDED_BY(mutex_);
  bool has_subscribers_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status closed_ ABSL_GUARDED_BY(mutex_);

  // Only the routine uses these, until it has stopped.
  std::vector<std::unique_ptr<Subscriber>> subscribers_;
  Sweep sweep_{history_};
  Instant next_round_;
  Routine routine_;
};

}  // namespace biclique::server

// Delivers one graph's revisions and notices to its subscribers.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "server/base/routine.h"
#include "server/feed/net_watches.h"
#include "server/feed/sweep.h"

namespace biclique::server {

// One routine serves them all. The committer only hands over pointers, so no subscriber can slow
// it. Thread-safe.
class Feed {
 public:
  Feed(Scheduler& scheduler, GraphStore store, const storage::GraphRecord& graph);
  ~Feed();

  // Announces one commit, which is already stored: its steps, if any, and the record after it.
  void Publish(std::vector<std::shared_ptr<const ListingStep>> steps,
               const storage::GraphRecord& graph);
  // Serves `subscriber` until its client goes or the feed is closed.
  void Subscribe(std::unique_ptr<Subscriber> subscriber);
  // Ends every watch with `status`, which is not OK.
  void Close(const absl::Status& status);

  const History& history() const { return history_; }
  // Whether a subscriber takes all the groups of each step.
  bool watched() const { return watched_; }

  struct Audience {
    size_t subscribers;
    uint64_t lag;  // Listed revisions that the rearmost has not been sent.
  };
  Audience audience() const;

 private:
  // How far one commit lets the subscribers go.
  struct Heads {
    explicit Heads(const storage::GraphRecord& graph)
        : written(graph.info().revision()),
          listed(ListedRevision(graph)),
          notices(graph.last_notices()) {}
    // A channel of notices alone does not wait for the listing.
    uint64_t For(const Subscriber& one) const {
      return one.detail == Detail::kNothing ? written : listed;
    }

    uint64_t written;
    uint64_t listed;
    LastNotices notices;
  };

  std::optional<Instant> Step();
  // Returns when there is more to do even if nothing happens.
  std::optional<Instant> RunRound(const Heads& heads);

  Scheduler& scheduler_;
  History history_;

  // As of the last round.
  std::atomic<bool> watched_ = false;
  std::atomic<size_t> served_ = 0;
  std::atomic<uint64_t> passed_by_all_ = 0;

  mutable Mutex mutex_;
  std::vector<std::unique_ptr<Subscriber>> arrivals_ ABSL_GUARDED_BY(mutex_);
  Heads heads_ ABSL_GUARDED_BY(mutex_);
  bool has_subscribers_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status closed_ ABSL_GUARDED_BY(mutex_);

  // Only the routine uses these, until it has stopped.
  std::vector<std::unique_ptr<Subscriber>> subscribers_;
  Sweep sweep_{history_};
  NetWatches net_watches_;
  Instant next_round_;
  Routine routine_;
};

}  // namespace biclique::server

// Delivers one graph's revisions to its subscribers.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "server/feed/history.h"
#include "server/feed/subscriber.h"

namespace biclique::server {

class Sweep;

// One thread, started with the first subscriber, serves them all. The writer only hands over a
// pointer, so no subscriber can slow it. Thread-safe.
class Feed {
 public:
  Feed(GraphStore store, const storage::GraphRecord& graph);
  ~Feed();

  // Announces the next revision, which is already stored.
  void Publish(std::shared_ptr<const Revision> revision, uint64_t oldest_cursor);
  // Announces what the history does not say about the latest revision: its maximum, if not null,
  // and that its listing has resumed or its size has fallen. Only subscribers that stand at that
  // revision are told: the next one must tell the rest.
  void Amend(std::shared_ptr<const Largest> maximum, std::optional<v1::WatchEvent::Reset> resumed);
  // Announces the ring events up to this one, which are already stored, before any revision after
  // them.
  void AnnounceRings(uint64_t sequence);
  // Serves `subscriber` until its client goes or the feed is closed.
  void Subscribe(std::unique_ptr<Subscriber> subscriber);
  // Ends every watch with `status`, which is not OK, and waits for the thread.
  void Close(const absl::Status& status);

  const History& history() const { return history_; }

  struct Audience {
    size_t subscribers;
    uint64_t lag;  // Revisions that the rearmost has not been sent.
  };
  Audience audience() const;

 private:
  using Clock = std::chrono::steady_clock;
  struct Doorbell;
  struct Amendment {
    uint64_t revision;
    std::shared_ptr<const Largest> maximum;
    std::optional<v1::WatchEvent::Reset> resumed;
    SharedBytes events = nullptr;  // The thread encodes them when they are first needed.

    void DeliverIfDue(Subscriber& subscriber);
  };
  struct Round {
    size_t messages = 0;
    std::optional<Clock::time_point> again;  // When there is more to do even if nothing happens.
  };

  void Serve();
  Round RunRound(Sweep& sweep, Amendment* amendment);

  History history_;
  const std::shared_ptr<Doorbell> doorbell_;  // Sinks may ring it after the feed is gone.

  std::atomic<uint64_t> ring_sequence_ = 0;

  // As of the thread's last round.
  std::atomic<size_t> served_ = 0;
  std::atomic<uint64_t> passed_by_all_ = 0;

  std::mutex mutex_;
  std::vector<std::unique_ptr<Subscriber>> arrivals_;
  std::shared_ptr<Amendment> amendment_;
  bool has_subscribers_ = false;
  absl::Status closed_;
  std::thread thread_;

  std::vector<std::unique_ptr<Subscriber>> subscribers_;  // Only the thread uses them.
};

}  // namespace biclique::server

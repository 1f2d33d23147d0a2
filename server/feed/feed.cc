#include "server/feed/feed.h"

#include <algorithm>
#include <condition_variable>
#include <utility>

#include "server/feed/maximum_encoder.h"
#include "server/feed/ring_delivery.h"
#include "server/feed/sweep.h"

namespace biclique::server {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

// Progress events of all subscribers together come at most this often.
constexpr microseconds kProgressSpacing{1000};

// After a costly round the feed rests, so that the next round puts several revisions into each
// message and leaves the cores to the writer. With a few subscribers it never rests.
microseconds RestAfter(size_t subscribers, size_t messages) {
  const microseconds rest(10 * subscribers + 200 * messages);
  return rest < milliseconds(2) ? microseconds(0) : std::min<microseconds>(rest, milliseconds(100));
}

}  // namespace

struct Feed::Doorbell {
  void Ring() {
    {
      const std::lock_guard lock(mutex);
      rung = true;
    }
    wake.notify_one();
  }

  void Await(std::optional<Clock::time_point> deadline) {
    std::unique_lock lock(mutex);
    if (deadline) {
      wake.wait_until(lock, *deadline, [this] { return rung; });
    } else {
      wake.wait(lock, [this] { return rung; });
    }
    rung = false;
  }

  std::mutex mutex;
  std::condition_variable wake;
  bool rung = false;
};

void Feed::Amendment::DeliverIfDue(Subscriber& subscriber) {
  if (subscriber.position != Position{revision + 1, 0}) return;
  if (resumed) subscriber.TellResumed(revision, *resumed);
  if (!subscriber.wants_maximum() || maximum == nullptr ||
      subscriber.known_maximum.lock() == maximum) {
    return;
  }
  subscriber.ReportUpTo(revision);
  if (events == nullptr) events = EncodeMaximumEvents(*maximum, revision, /*standalone=*/true);
  subscriber.events.Groups(events);
  subscriber.known_maximum = maximum;
}

Feed::Feed(GraphStore store, const storage::GraphRecord& graph)
    : history_(store, graph), doorbell_(std::make_shared<Doorbell>()) {}

Feed::~Feed() { Close(absl::UnavailableError("the feed is closed")); }

void Feed::Publish(std::shared_ptr<const Revision> revision, uint64_t oldest_cursor) {
  std::unique_lock lock(mutex_);
  const bool wanted = has_subscribers_;
  history_.Append(std::move(revision), oldest_cursor, wanted);
  amendment_ = nullptr;
  lock.unlock();
  if (wanted) doorbell_->Ring();
}

void Feed::Amend(std::shared_ptr<const Largest> maximum,
                 std::optional<v1::WatchEvent::Reset> resumed) {
  const std::lock_guard lock(mutex_);
  amendment_ = std::make_shared<Amendment>(
      Amendment{history_.head(), std::move(maximum), std::move(resumed)});
  doorbell_->Ring();
}

void Feed::AnnounceRings(uint64_t sequence) {
  ring_sequence_ = sequence;
  doorbell_->Ring();
}

void Feed::Subscribe(std::unique_ptr<Subscriber> subscriber) {
  Sink& sink = subscriber->events.sink();
  sink.SetListener([doorbell = doorbell_] { doorbell->Ring(); });
  std::unique_lock lock(mutex_);
  if (const absl::Status closed = closed_; !closed.ok()) {
    lock.unlock();
    sink.Close(closed);
    return;
  }
  arrivals_.push_back(std::move(subscriber));
  has_subscribers_ = true;
  if (!thread_.joinable()) thread_ = std::thread([this] { Serve(); });
  doorbell_->Ring();
}

void Feed::Close(const absl::Status& status) {
  std::unique_lock lock(mutex_);
  closed_.Update(status);
  std::thread thread = std::move(thread_);
  lock.unlock();
  doorbell_->Ring();
  if (thread.joinable()) thread.join();
}

Feed::Audience Feed::audience() const {
  const size_t subscribers = served_;
  const uint64_t passed = passed_by_all_;
  return {subscribers, subscribers == 0 ? 0 : history_.head() - passed};
}

void Feed::Serve() {
  Sweep sweep(history_);
  while (true) {
    std::unique_lock lock(mutex_);
    for (auto& arrival : arrivals_) subscribers_.push_back(std::move(arrival));
    arrivals_.clear();
    std::erase_if(subscribers_, [](const auto& one) { return one->events.sink().closed(); });
    has_subscribers_ = !subscribers_.empty();
    const absl::Status closed = closed_;
    const std::shared_ptr<Amendment> amendment = amendment_;
    lock.unlock();

    if (!closed.ok()) {
      for (const auto& subscriber : subscribers_) subscriber->events.sink().Close(closed);
      subscribers_.clear();
      return;
    }
    const Round round = RunRound(sweep, amendment.get());
    std::this_thread::sleep_for(RestAfter(subscribers_.size(), round.messages));
    doorbell_->Await(round.again);
  }
}

Feed::Round Feed::RunRound(Sweep& sweep, Amendment* amendment) {
  const uint64_t head = history_.head();
  std::vector<Subscriber*> ready;
  for (const auto& subscriber : subscribers_) {
    if (subscriber->events.sink().has_room()) ready.push_back(subscriber.get());
  }
  const uint64_t ring_sequence = ring_sequence_;
  std::vector<Subscriber*> of_groups;
  for (Subscriber* subscriber : ready) {
    if (!subscriber->rings_only) {
      of_groups.push_back(subscriber);
    } else if (auto status = DeliverRings(history_, head, ring_sequence, *subscriber);
               !status.ok()) {
      subscriber->events.Flush();
      subscriber->events.sink().Close(status);
    }
  }
  sweep.Run(std::move(of_groups), head);

  Round round;
  const auto again_at = [&](Clock::time_point time) {
    round.again = std::min(time, round.again.value_or(time));
  };
  const Clock::time_point now = Clock::now();
  const auto progress_interval = kProgressSpacing * static_cast<int64_t>(subscribers_.size());
  for (Subscriber* subscriber : ready) {
    if (amendment != nullptr) amendment->DeliverIfDue(*subscriber);
    const uint64_t passed = subscriber->position.revision - 1;
    if (subscriber->reported < passed) {
      if (const auto due = subscriber->reported_at + progress_interval; due > now) {
        again_at(due);
      } else {
        subscriber->events.Progress(passed);
        subscriber->reported = passed;
        subscriber->reported_at = now;
      }
    }
    if (subscriber->events.Flush()) ++round.messages;
    // A sink without room rings when it has some again.
    if (passed < head && subscriber->events.sink().has_room()) again_at(now);
  }

  uint64_t passed_by_all = head;
  for (const auto& subscriber : subscribers_) {
    passed_by_all = std::min(passed_by_all, subscriber->position.revision - 1);
  }
  history_.Release(passed_by_all);
  passed_by_all_ = passed_by_all;
  served_ = subscribers_.size();
  return round;
}

}  // namespace biclique::server

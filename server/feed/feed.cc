#include "server/feed/feed.h"

#include <algorithm>
#include <chrono>
#include <span>
#include <utility>

#include "server/feed/notices.h"

namespace biclique::server {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

// Progress events of all subscribers together come at most this often.
constexpr microseconds kProgressSpacing{1000};

// A subscriber that has taken nothing for so long keeps no large step in memory.
constexpr std::chrono::seconds kLongestStall{10};

// Only for such a one is it worth while to work out the ids of all groups as they are found.
bool TakesLiveParts(const std::unique_ptr<Subscriber>& one) {
  return one->detail == Detail::kGroups && one->counts_from_record() && !one->net;
}

// After a costly round the feed waits, so that the next round puts several revisions into each
// message and leaves the cores to the writer. With a few subscribers it never waits.
microseconds DelayAfter(size_t subscribers, size_t messages) {
  const microseconds delay(10 * subscribers + 200 * messages);
  return delay < milliseconds(2) ? microseconds(0)
                                 : std::min<microseconds>(delay, milliseconds(100));
}

}  // namespace

Feed::Feed(Scheduler& scheduler, GraphStore store, const storage::GraphRecord& graph)
    : scheduler_(scheduler),
      history_(store, graph),
      heads_(graph),
      net_watches_(scheduler, history_, [this] { routine_.Wake(); }),
      routine_(scheduler, [this] { return Step(); }) {}

Feed::~Feed() { Close(absl::UnavailableError("the feed is closed")); }

void Feed::Publish(std::vector<std::shared_ptr<const ListingStep>> steps,
                   const storage::GraphRecord& graph) {
  const Lock lock(mutex_);
  history_.Append(std::move(steps), graph, has_subscribers_);
  heads_ = Heads(graph);
  if (has_subscribers_) routine_.Wake();
}

void Feed::Subscribe(std::unique_ptr<Subscriber> subscriber) {
  Sink& sink = subscriber->events.sink();
  sink.SetListener(routine_.waker());
  Lock lock(mutex_);
  if (const absl::Status closed = closed_; !closed.ok()) {
    lock.unlock();
    return sink.Close(closed);
  }
  watched_ = watched_ || TakesLiveParts(subscriber);
  arrivals_.push_back(std::move(subscriber));
  has_subscribers_ = true;
  routine_.Wake();
}

void Feed::Close(const absl::Status& status) {
  routine_.Stop();
  Lock lock(mutex_);
  closed_.Update(status);
  has_subscribers_ = false;
  auto ending = std::exchange(arrivals_, {});
  for (auto& subscriber : std::exchange(subscribers_, {})) ending.push_back(std::move(subscriber));
  lock.unlock();
  for (const auto& subscriber : std::exchange(ending, {})) subscriber->events.sink().Close(status);
  net_watches_.AwaitMakers();
}

Feed::Audience Feed::audience() const {
  const size_t subscribers = served_;
  const uint64_t passed = passed_by_all_;
  const Lock lock(mutex_);
  return {subscribers, subscribers == 0 ? 0 : heads_.listed - passed};
}

std::optional<Instant> Feed::Step() {
  if (scheduler_.now() < next_round_) return next_round_;
  // A long list of names takes a while to file, which must not hold up a commit.
  std::erase_if(subscribers_, [this](const auto& one) {
    const bool closed = one->events.sink().closed();
    if (closed) sweep_.matcher().Remove(*one);
    return closed;
  });
  const size_t known = subscribers_.size();
  Lock lock(mutex_);
  for (auto& arrival : std::exchange(arrivals_, {})) {
    if (!arrival->events.sink().closed()) subscribers_.push_back(std::move(arrival));
  }
  has_subscribers_ = !subscribers_.empty();
  watched_ = std::ranges::any_of(subscribers_, TakesLiveParts);
  const Heads heads = heads_;
  lock.unlock();
  for (const auto& arrival : std::span(subscribers_).subspan(known)) sweep_.matcher().Add(*arrival);
  return RunRound(heads);
}

std::optional<Instant> Feed::RunRound(const Heads& heads) {
  std::optional<Instant> again;
  const auto again_at = [&](Instant time) { again = std::min(time, again.value_or(time)); };
  std::vector<Subscriber*> ready;
  for (const auto& subscriber : subscribers_) {
    if (subscriber->events.sink().closed() || !subscriber->events.sink().has_room()) continue;
    subscriber->full_since.reset();
    const absl::Status status =
        DeliverNotices(history_, heads.For(*subscriber), heads.notices, *subscriber);
    status.ok() ? ready.push_back(subscriber.get()) : subscriber->End(status);
  }
  sweep_.Run(ready, heads.listed);
  if (const std::optional<Instant> due = net_watches_.StartDue(ready)) again_at(*due);

  const Instant now = scheduler_.now();
  const auto progress_interval = kProgressSpacing * static_cast<int64_t>(subscribers_.size());
  size_t messages = 0;
  for (Subscriber* subscriber : ready) {
    const uint64_t passed = subscriber->position.revision - 1;
    if (subscriber->reported < passed) {
      if (const auto due = subscriber->reported_at + progress_interval; due > now) {
        again_at(due);
      } else {
        subscriber->ReportUpTo(passed);
        subscriber->reported_at = now;
      }
    }
    if (subscriber->events.Flush()) ++messages;
    // A sink without room wakes the routine when it has some again.
    const bool has_more = subscriber->net ? subscriber->net->ready() != nullptr
                                          : passed < heads.For(*subscriber) || subscriber->stop;
    if (has_more && subscriber->events.sink().has_room()) again_at(now);
  }

  uint64_t passed_by_all = heads.listed;
  uint64_t read_by_all = heads.listed;
  for (const auto& subscriber : subscribers_) {
    const uint64_t passed = subscriber->position.revision - 1;
    passed_by_all = std::min(passed_by_all, passed);
    if (!subscriber->net) read_by_all = std::min(read_by_all, passed);
    if (subscriber->events.sink().has_room()) continue;
    const uint64_t delivered = subscriber->events.sink().delivered();
    if (std::exchange(subscriber->delivered, delivered) != delivered || !subscriber->full_since)
      subscriber->full_since = now;
    const Instant stalled = *subscriber->full_since + kLongestStall;
    stalled <= now ? subscriber->Shed() : again_at(stalled);
  }
  history_.Release(read_by_all);
  passed_by_all_ = passed_by_all;
  served_ = subscribers_.size();
  next_round_ = scheduler_.now() + DelayAfter(subscribers_.size(), messages);
  return again;
}

}  // namespace biclique::server

#include "server/feed/net_watches.h"

#include <algorithm>
#include <utility>

namespace biclique::server {
namespace {

// Each has one thread. More than one, so that a long catching up does not hold up the others.
constexpr size_t kMostMakers = 3;

bool LacksMaximum(const NetWatch& net, const NetTarget& target) {
  return net.encode_maximum && target.maximum != nullptr && net.maximum != target.maximum;
}

bool HasNews(const NetWatch& net, const NetTarget& target) {
  if (target.place.suspended) return net.suspension_told_at < target.place.revision;
  return net.place != target.place || LacksMaximum(net, target);
}

// Returns false if the news takes a step.
bool TellWithoutStep(Subscriber& subscriber, const NetTarget& target) {
  NetWatch& net = *subscriber.net;
  const uint64_t revision = target.place.revision;
  if (target.place.suspended) {
    net.suspension_told_at = revision;
    subscriber.events.Suspended(revision, target.suspension_reason, /*standalone=*/true);
    return true;
  }
  if (net.place != target.place) return false;
  net.maximum = target.maximum;
  subscriber.events.Encoded(net.encode_maximum(*net.maximum, revision, /*standalone=*/true));
  return true;
}

}  // namespace

std::optional<Instant> NetWatches::StartDue(std::vector<Subscriber*> subscribers) {
  std::erase_if(subscribers, [](const Subscriber* one) {
    const Sink& sink = one->events.sink();
    return !one->net || one->net->step != nullptr || !sink.has_room() ||
           sink.acknowledged() < one->net->commits;
  });
  if (subscribers.empty()) return std::nullopt;
  const NetTarget target = subscribers.front()->net->target();
  const Instant now = scheduler_.now();
  std::erase_if(next_turns_, [&](const auto& turn) { return turn.second <= now; });
  std::erase_if(steps_, [](const auto& step) { return step.expired(); });
  std::ranges::stable_sort(subscribers, {},
                           [](const Subscriber* one) { return one->net->last_turn; });

  std::optional<Instant> again;
  std::map<SteadyClock::duration, Instant> taken;
  for (Subscriber* subscriber : subscribers) {
    NetWatch& net = *subscriber->net;
    if (!HasNews(net, target)) continue;
    if (!net.has_turn && net.last_turn) {
      const auto shared = next_turns_.find(net.every);
      const Instant due = shared != next_turns_.end() ? shared->second : *net.last_turn + net.every;
      if (due > now) {
        again = std::min(due, again.value_or(due));
        continue;
      }
    }
    if (!TellWithoutStep(*subscriber, target)) {
      net.step = StepFrom(net.place, target);
      net.has_turn = net.step == nullptr;
      if (net.has_turn) continue;
    }
    net.last_turn = now;
    taken[net.every] = now + net.every;
  }
  next_turns_.merge(taken);
  return again;
}

std::shared_ptr<NetStep> NetWatches::StepFrom(const ListingPlace& from, const NetTarget& target) {
  for (const std::weak_ptr<NetStep>& held : steps_) {
    std::shared_ptr<NetStep> step = held.lock();
    if (step != nullptr && step->from == from && step->to == target.place) return step;
  }
  {
    const Lock lock(mutex_);
    if (makers_ == kMostMakers) return nullptr;
    ++makers_;
  }
  auto step = std::make_shared<NetStep>();
  step->from = from;
  step->to = target.place;
  step->maximum = target.maximum;
  scheduler_.Run([this, held = steps_.emplace_back(step), from, make = target.make,
                  caller = step->caller]() mutable {
    absl::StatusOr<ListingStep> made = std::exchange(make, nullptr)(from, *caller);
    if (const std::shared_ptr<NetStep> wanted = held.lock()) {
      wanted->made = std::move(made);
      wanted->done = true;
    }
    const Lock lock(mutex_);
    --makers_;
    wake_();
    maker_ended_.notify_all();
  });
  return step;
}

void NetWatches::AwaitMakers() {
  const Lock lock(mutex_);
  maker_ended_.wait(mutex_, [this]() HOLDING(mutex_) { return makers_ == 0; });
}

}  // namespace biclique::server

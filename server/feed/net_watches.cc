#include "server/feed/net_watches.h"

#include <algorithm>
#include <utility>

namespace biclique::server {
namespace {

// The first step of a watch may be a long one. These bounds leave room for the later steps of
// others, which may have twice as many makers.
constexpr size_t kMostFirstMakers = 3;
constexpr uint64_t kMostHeldBytes = uint64_t{128} << 20;

// The vertices of which each group that they want has one, unless that is no short list.
std::optional<VertexNames> AnchorsOf(std::span<Subscriber* const> takers) {
  constexpr size_t kMostAnchors = 10'000;
  VertexNames anchors;
  size_t names = 0;
  for (const Subscriber* taker : takers) {
    names += taker->sweep.names[Selection::kAll] + taker->sweep.names[Selection::kAny];
    if (!taker->selection.anchored() || names > kMostAnchors) return std::nullopt;
    taker->selection.ForEachName([&](const std::string& name, Side side, Selection::Role role) {
      if (role != Selection::kNone) anchors[side].push_back(name);
    });
  }
  return anchors;
}

bool HasNews(const Subscriber& subscriber, const NetTarget& target) {
  const NetWatch& net = *subscriber.net;
  if (target.place.suspended) return net.suspension_told_at < target.place.revision;
  return net.place != target.place || subscriber.Lacks(target.summary);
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
  subscriber.Tell(target.summary, revision, /*standalone=*/true);
  return true;
}

void Finish(NetStep& step, absl::StatusOr<ListingStep> made, BySide<bool> pairs, GroupIds ids) {
  step.made = std::move(made);
  DecodedPart decoded;
  const auto read = [&](uint32_t part) -> absl::StatusOr<Part> { return step.made->parts[part]; };
  for (const Side side : kSides) {
    if (!pairs[side] || !step.made.ok()) continue;
    // If this fails, the sweep tries again and reports it.
    step.paired[side] =
        PairParts(GroupPartCount(step.made->record), read, side, ids, decoded).value_or(nullptr);
  }
  step.done = true;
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
  const auto take_turn = [&](NetWatch& net) {
    net.has_turn = false;
    net.last_turn = now;
    taken[net.every] = now + net.every;
  };
  std::vector<std::vector<Subscriber*>> by_place;
  for (Subscriber* subscriber : subscribers) {
    NetWatch& net = *subscriber->net;
    if (!HasNews(*subscriber, target)) continue;
    if (!net.has_turn && net.last_turn) {
      const auto shared = next_turns_.find(net.every);
      const Instant due = shared != next_turns_.end() ? shared->second : *net.last_turn + net.every;
      if (due > now) {
        again = std::min(due, again.value_or(due));
        continue;
      }
    }
    if (TellWithoutStep(*subscriber, target)) {
      take_turn(net);
      continue;
    }
    net.has_turn = true;
    const auto same =
        std::ranges::find(by_place, net.place, [](const auto& all) { return all[0]->net->place; });
    (same != by_place.end() ? *same : by_place.emplace_back()).push_back(subscriber);
  }
  for (const std::vector<Subscriber*>& takers : by_place) {
    const std::shared_ptr<NetStep> step = StepFor(takers, target);
    // Nothing wakes the routine when a step is freed.
    if (step == nullptr)
      again = std::min(now + std::chrono::seconds(1), again.value_or(Instant::max()));
    for (size_t i = 0; step != nullptr && i < takers.size(); ++i) {
      takers[i]->net->step = step;
      take_turn(*takers[i]->net);
    }
  }
  next_turns_.merge(taken);
  return again;
}

std::shared_ptr<NetStep> NetWatches::StepFor(std::span<Subscriber* const> takers,
                                             const NetTarget& target) {
  const ListingPlace from = takers[0]->net->place;
  uint64_t held_bytes = 0;
  for (const std::weak_ptr<NetStep>& held : steps_) {
    std::shared_ptr<NetStep> step = held.lock();
    if (step == nullptr) continue;
    if (step->whole && step->from == from && step->to == target.place) return step;
    if (step->done && step->made.ok()) held_bytes += step->made->record.bytes();
  }
  const bool first = !takers.back()->net->last_turn;
  if (const Lock lock(mutex_);
      makers_ < (first ? 1 : 2) * kMostFirstMakers && (!first || held_bytes < kMostHeldBytes)) {
    ++makers_;
  } else {
    return nullptr;
  }
  std::optional<VertexNames> anchors = AnchorsOf(takers);
  BySide<bool> pairs = {};
  for (const Subscriber* taker : takers) {
    if (const auto& by = taker->selection.shape().by; by && !taker->selection.anchored())
      pairs[*by] = true;
  }
  auto step = std::make_shared<NetStep>();
  step->from = from;
  step->to = target.place;
  step->summary = target.summary;
  step->whole = !anchors;
  scheduler_.Run([this, held = steps_.emplace_back(step), from, make = target.make,
                  anchors = std::move(anchors), pairs, caller = step->caller]() mutable {
    absl::StatusOr<ListingStep> made = std::exchange(make, nullptr)(from, anchors, *caller);
    if (const std::shared_ptr<NetStep> wanted = held.lock())
      Finish(*wanted, std::move(made), pairs, history_.ids());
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

#include "core/rings/ring_tracker.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/internal/pace.h"

namespace biclique {
namespace {

// Counts each member's edges one by one.
bool HasExactCounts(const Ring& ring, const GraphImage& image) {
  const VertexSets members = rings::MembersOf(ring, image);
  for (const Side side : kSides) {
    uint64_t edges = 0;
    for (const RingMember& member : ring.members[side]) {
      const std::optional<VertexId> vertex = image.Find(side, member.name);
      if (!vertex || image.graph.Degree(*vertex) != member.inside + member.outside) return false;
      const auto inside = std::ranges::count_if(
          image.graph.Neighbors(*vertex),
          [&](VertexId other) { return Contains(members[Opposite(side)], other); });
      if (inside != member.inside) return false;
      edges += member.inside;
    }
    if (edges != ring.edges) return false;
  }
  return true;
}

}  // namespace

class RingTracker::Round final : public BackgroundTask {
 public:
  explicit Round(RingTracker& tracker)
      : moment(tracker.named_.Now()),
        follower(std::move(tracker.follower_)),
        book(tracker.book_),
        scene_{nullptr, tracker.vertices(), tracker.min_},
        revision_(tracker.named_.revision()),
        changes_(std::exchange(tracker.changes_, {})) {}

  const Moment moment;
  std::unique_ptr<rings::RingFollower> follower;
  rings::RingBook book;
  std::vector<RingEvent> events;
  bool done = false;

 private:
  void Work(const Execution& execution) override {
    scene_.image = moment.Image();
    done = follower->Round(scene_, revision_, changes_, execution, book, events).ok();
  }

  rings::Scene scene_;
  const uint64_t revision_;
  const rings::Changes changes_;
};

void RingTracker::Succeed(Tracker& former) {
  auto* same = dynamic_cast<RingTracker*>(&former);
  if (same == nullptr) return;
  book_ = std::move(same->book_);
  events_ = std::move(same->events_);
  if (!tracked_) book_.CloseAll(RingEvent::Reason::kUntracked, events_);
}

void RingTracker::Continue(RingMemory memory) {
  if (memory.announced.empty()) {
    book_ = {};
    book_.last_id = memory.last_id;
    book_.last_sequence = memory.last_sequence;
  } else {
    book_ = rings::RingBook::From(std::move(memory), {named_.Image(), vertices(), min_},
                                  named_.revision());
  }
  book_age_ = named_.age();
  events_.clear();
}

void RingTracker::Save(ArchiveWriter& out) const {
  const RingMemory memory = book_.Memory();
  out.Put(memory.last_id);
  out.Put(memory.last_sequence);
  out.Put<uint64_t>(memory.announced.size());
  for (const Ring& ring : memory.announced) {
    out.Put(ring.id);
    out.Put(ring.score);
    out.Put(ring.peak_score);
    for (const std::vector<RingMember>& side : ring.members.values) {
      out.Put<uint64_t>(side.size());
      for (const RingMember& member : side) out.PutArray(member.name);
    }
  }
}

void RingTracker::Restore(ArchiveReader& in, uint64_t format) {
  if (format < 2) return;
  RingMemory memory;
  memory.last_id = in.Get<uint64_t>();
  memory.last_sequence = in.Get<uint64_t>();
  for (auto left = in.Get<uint64_t>(); left > 0 && in.ok(); --left) {
    Ring& ring = memory.announced.emplace_back();
    ring.id = in.Get<uint64_t>();
    ring.score = in.Get<double>();
    ring.peak_score = in.Get<double>();
    for (std::vector<RingMember>& side : ring.members.values) {
      for (auto size = in.Get<uint64_t>(); size > 0 && in.ok(); --size) {
        in.GetArray(side.emplace_back().name);
      }
    }
  }
  if (in.ok()) Continue(std::move(memory));
}

void RingTracker::Update(const Change& change, const Budget&, const Execution&) {
  if (!tracked_ || changes_.everything) return;
  std::vector<Edge>& edges = changes_.edges;
  // Beyond this, a sweep of all seeds is due anyway.
  const size_t most = (named_.graph().edges() / 4) + (size_t{1} << 16);
  if (edges.size() + change.inserted.size() + change.deleted.size() > most) {
    changes_ = {.edges = {}, .everything = true};
    return;
  }
  edges.insert(edges.end(), change.inserted.begin(), change.inserted.end());
  edges.insert(edges.end(), change.deleted.begin(), change.deleted.end());
}

void RingTracker::Publish(Published& published) {
  if (!tracked_) return;
  // Batches that change no edge leave the rings current.
  RingList list = {book_.rings, is_current() ? named_.revision() : book_.revision,
                   is_current() && searched_all_ ? named_.revision() : searched_revision_};
  book_.revision = list.revision;
  searched_revision_ = list.searched_revision;
  if (published_ == nullptr || published_->rings != list.rings ||
      published_->revision != list.revision ||
      published_->searched_revision != list.searched_revision) {
    published_ = std::make_shared<RingList>(std::move(list));
  }
  published.Add(published_);
}

void RingTracker::AddTo(EngineStats& stats) const {
  if (tracked_) stats.rings = book_.rings->size();
}

void RingTracker::AddChecks(std::vector<PendingCheck>& checks) {
  if (!tracked_ || !is_current()) return;
  checks.emplace_back([rings = book_.rings](const Moment& moment, const Execution&) {
    const std::shared_ptr<const GraphImage> image = moment.Image();
    const auto exact = std::ranges::count_if(
        *rings, [&](const Ring& ring) { return HasExactCounts(ring, *image); });
    return IndexCheck{Index::kRings, exact == std::ssize(*rings),
                      absl::StrCat(rings->size(), " rings kept, ", exact, " with exact counts")};
  });
}

std::optional<SteadyClock::time_point> RingTracker::NextTask() const {
  if (!tracked_) return std::nullopt;
  if (changes_.any() || follower_->busy()) return due_;
  constexpr std::chrono::seconds kIdle{5};
  return follower_->drifted() ? std::optional(due_ + kIdle) : std::nullopt;
}

std::shared_ptr<BackgroundTask> RingTracker::MakeTask(const Budget&) {
  if (!changes_.any() && !follower_->busy()) follower_->SweepAll();
  return std::make_shared<Round>(*this);
}

void RingTracker::TakeResult(BackgroundTask& task, const Budget&, const Execution&) {
  auto& round = static_cast<Round&>(task);
  if (!round.done) {
    follower_ = std::make_unique<rings::RingFollower>();
    changes_ = {.edges = {}, .everything = true};
    return;
  }
  follower_ = std::move(round.follower);
  book_ = std::move(round.book);
  book_age_ = round.moment.age();
  searched_revision_ = std::max(searched_revision_, follower_->searched_revision());
  searched_all_ = !follower_->busy();
  std::ranges::move(round.events, std::back_inserter(events_));

  due_ = Now();
  if (changes_.any() || searched_all_) due_ += kRingsPace.DelayAfter(task.cost());
}

}  // namespace biclique

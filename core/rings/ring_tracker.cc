#include "core/rings/ring_tracker.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/pace.h"

namespace biclique {
namespace {

// Counts each member's edges one by one.
bool HasExactCounts(const Ring& ring, const GraphImage& image) {
  const VertexSets members = rings::MembersOf(ring, image);
  for (const Side side : kSides) {
    if (ring.one_set && side == Side::kRight) break;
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
    if (edges != (ring.one_set ? 2 : 1) * ring.edges) return false;
  }
  return true;
}

std::shared_ptr<const rings::Timeline> Retimed(const rings::Timeline& times,
                                               std::span<const TimedEdge> edges) {
  rings::TimeChanges changes(edges.size());
  for (const auto& [edge, time] : edges) changes[rings::EdgeKey(edge.left, edge.right)] = time;
  return times.With(changes);
}

}  // namespace

class RingTracker::Round final : public BackgroundTask {
 public:
  explicit Round(RingTracker& tracker)
      : age(tracker.age()),
        clock(tracker.window_ != nullptr ? tracker.window_->clock() : kNoTime),
        follower(std::move(tracker.follower_)),
        book(tracker.book_),
        scene(tracker.EmptyScene()),
        moment_(tracker.named_.Now()),
        ignored_(tracker.ignored_),
        revision_(tracker.named_.revision()),
        changes_(std::exchange(tracker.changes_, {})),
        losses_(std::exchange(tracker.losses_, {})) {
    if (tracker.options_.window > 0 && clock != kNoTime)
      losses_.horizon = clock - tracker.options_.window;
    if (tracker.window_ == nullptr) return;
    scene.times = changes_.everything ? std::make_shared<rings::Timeline>() : tracker.times_;
    tracker.times_ = nullptr;
    if (changes_.everything) changes_.timed = tracker.window_->Edges();
  }

  const uint64_t age;
  const Time clock;
  rings::RoundSteps steps;
  std::unique_ptr<rings::RingFollower> follower;
  rings::RingBook book;
  rings::Scene scene;
  std::vector<RingEvent> events;
  absl::Status status = absl::CancelledError("it has not run");

 private:
  void Work(const Execution& execution) override {
    scene.image = moment_.Image();
    scene.Ignore(*ignored_);
    if (!changes_.timed.empty()) scene.times = Retimed(*scene.times, changes_.timed);
    const rings::RingBook before = book;
    status = follower->Round(scene, revision_, changes_, execution, book, events, steps);
    for (RingEvent& event : events) {
      if (event.reason == RingEvent::Reason::kDissolved ||
          event.reason == RingEvent::Reason::kDisplaced) {
        event.cause = rings::CauseOfClosing(event.ring, before, scene, losses_);
      }
    }
  }

  const Moment moment_;
  const std::shared_ptr<const rings::IgnoredNames> ignored_;
  const uint64_t revision_;
  rings::Changes changes_;
  rings::Losses losses_;
};

rings::Scene RingTracker::EmptyScene() const {
  return rings::Scene::For(options_,
                           {{named_.vertices(Side::kLeft), named_.vertices(Side::kRight)}});
}

void RingTracker::Relist(rings::IgnoredNames& names) const {
  for (const Side side : kSides) {
    for (const std::string& name : relisted_[side]) {
      if (names[side].erase(name) == 0) names[side].insert(name);
    }
  }
}

void RingTracker::Ignore(Side side, std::string_view name, bool ignored) {
  std::string key(name);
  if (((*ignored_)[side].contains(key) != relisted_[side].contains(key)) == ignored) return;
  if (relisted_[side].erase(key) == 0) relisted_[side].insert(std::move(key));
  ++other_changes_;
  // A view may already have called this revision searched.
  if (searched_revision_ == named_.revision()) searched_revision_.reset();
}

absl::StatusOr<uint64_t> RingTracker::Follow(uint64_t steps, const Execution& execution) {
  if (!task_due() || (!has_changes() && !follower_->busy())) return 0;
  const uint64_t before = follower_->work();
  const auto round = std::static_pointer_cast<Round>(StartTask({}));
  round->steps = {steps, steps, steps};
  round->Run(execution);
  FinishTask(*round, {}, execution);
  if (!round->status.ok()) return round->status;
  return follower_->work() - before;
}

void RingTracker::Succeed(Tracker& former) {
  auto* same = dynamic_cast<RingTracker*>(&former);
  if (same == nullptr) return;
  book_ = std::move(same->book_);
  events_ = std::move(same->events_);
  same->Relist(*ignored_ = *same->ignored_);
  if (!tracked_) book_.CloseAll(RingEvent::Reason::kUntracked, events_);
}

void RingTracker::Continue(RingMemory memory) {
  ignored_ = std::make_shared<rings::IgnoredNames>();
  relisted_ = {};
  for (const Side side : kSides)
    (*ignored_)[side].insert(memory.ignored[side].begin(), memory.ignored[side].end());
  if (memory.announced.empty()) {
    book_ = {};
    book_.last_id = memory.last_id;
    book_.last_sequence = memory.last_sequence;
  } else {
    rings::Scene scene = EmptyScene();
    scene.image = named_.Image();
    scene.Ignore(*ignored_);
    if (window_ != nullptr) scene.times = Retimed({}, window_->Edges());
    book_ = rings::RingBook::From(std::move(memory), scene, named_.revision());
  }
  book_age_ = age();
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
    out.Put(ring.within);
  }
  rings::IgnoredNames ignored = *ignored_;
  Relist(ignored);
  for (const auto& names : ignored.values) {
    out.Put<uint64_t>(names.size());
    for (const std::string& name : names) out.PutArray(name);
  }
}

void RingTracker::Restore(ArchiveReader& in, uint64_t format) {
  if (format < (options_.kind == Kind::kGeneral ? 4 : 2)) return;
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
    ring.one_set = options_.kind == Kind::kGeneral;
    if (format >= 4) ring.within = in.Get<Time>();
  }
  for (std::vector<std::string>& names : memory.ignored.values) {
    for (auto size = format >= 4 ? in.Get<uint64_t>() : 0; size > 0 && in.ok(); --size)
      in.GetArray(names.emplace_back());
  }
  if (in.ok()) Continue(std::move(memory));
}

bool RingTracker::Notes(size_t changes) {
  if (!tracked_ || changes_.everything) return false;
  // Beyond this, a sweep of all seeds is due anyway.
  const size_t most = (named_.graph().edges() / 4) + (size_t{1} << 16);
  if (changes_.edges.size() + changes_.timed.size() + changes <= most) return true;
  changes_ = {.edges = {}, .everything = true};
  return false;
}

void RingTracker::Update(const Change& change, const Budget&, const Execution&) {
  if (window_ != nullptr || !Notes(change.inserted.size() + change.deleted.size())) return;
  std::vector<Edge>& edges = changes_.edges;
  edges.insert(edges.end(), change.inserted.begin(), change.inserted.end());
  edges.insert(edges.end(), change.deleted.begin(), change.deleted.end());
}

void RingTracker::UpdateTimes(const Change& change) {
  const bool tells_losses_apart =
      tracked_ && options_.window > 0 && change.expired < change.deleted.size();
  for (size_t i = 0; tells_losses_apart && i < change.deleted.size(); ++i) {
    if (change.earlier_times[i] <= window_->clock() - options_.window) continue;
    const auto [left, right] = change.deleted[i];
    losses_.deleted[std::string(named_.labels().Name(left))].emplace_back(
        named_.labels().Name(right));
  }
  if (!Notes(change.timed.size() + change.deleted.size())) return;
  for (const Edge edge : change.deleted) changes_.timed.push_back({edge, kNoTime});
  changes_.timed.insert(changes_.timed.end(), change.timed.begin(), change.timed.end());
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
  if (has_changes() || follower_->busy()) return due_;
  constexpr std::chrono::seconds kIdle{5};
  return follower_->drifted() ? std::optional(due_ + kIdle) : std::nullopt;
}

std::shared_ptr<BackgroundTask> RingTracker::MakeTask(const Budget&) {
  if (!has_changes() && !follower_->busy()) follower_->SweepAll();
  Relist(*ignored_);
  changes_.relisted = std::exchange(relisted_, {});
  return std::make_shared<Round>(*this);
}

void RingTracker::TakeResult(BackgroundTask& task, const Budget&, const Execution&) {
  auto& round = static_cast<Round&>(task);
  if (!round.status.ok()) {
    follower_ = std::make_unique<rings::RingFollower>();
    changes_ = {.edges = {}, .everything = true};
    return;
  }
  follower_ = std::move(round.follower);
  book_ = std::move(round.book);
  book_age_ = round.age;
  times_ = round.scene.times;
  for (RingEvent& event : round.events) event.clock = round.clock;
  searched_revision_ = std::max(searched_revision_, follower_->searched_revision());
  searched_all_ = !follower_->busy();
  std::ranges::move(round.events, std::back_inserter(events_));

  due_ = Now();
  if (has_changes() || searched_all_) due_ += kRingsPace.DelayAfter(task.cost());
}

}  // namespace biclique

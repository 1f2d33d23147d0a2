#include "core/cores/core_follower.h"

#include <algorithm>
#include <chrono>
#include <limits>
#include <thread>

#include "core/base/status_macros.h"
#include "core/cores/peeling.h"
#include "core/index/tracker.h"

namespace biclique {
namespace {

constexpr double kPeelSecondsPerEdge = 20e-9;
// Work that no caller notices.
constexpr double kQuickSeconds = 0.002;
// So few edges are always repaired.
constexpr uint64_t kFewEdits = 100;

double SecondsSince(SteadyClock::time_point start) {
  return std::chrono::duration<double>(SteadyClock::now() - start).count();
}

}  // namespace

std::optional<uint64_t> CoreFollower::age() const {
  const uint64_t age = age_;
  return age == kNoAge ? std::nullopt : std::optional(age);
}

double CoreFollower::RepairCost(const Moment& moment) const {
  if (!moment.Reaches(age_)) return std::numeric_limits<double>::infinity();
  return static_cast<double>(moment.age() - age_) * repair_seconds_ / repaired_edges_;
}

double CoreFollower::BuildCost(const Moment& moment) const {
  return static_cast<double>(moment.edges()) * build_seconds_per_edge_;
}

absl::Status CoreFollower::MoveTo(const Moment& moment, const Execution& execution) {
  if (age_ == moment.age()) return absl::OkStatus();
  const SteadyClock::time_point start = SteadyClock::now();
  if (moment.Reaches(age_) &&
      (moment.age() - age_ < kFewEdits || RepairCost(moment) < BuildCost(moment))) {
    Repair(moment.EditsSince(age_));
    constexpr double kKept = 0.9;
    repair_seconds_ = (kKept * repair_seconds_) + SecondsSince(start);
    repaired_edges_ = (kKept * repaired_edges_) + static_cast<double>(moment.age() - age_);
  } else {
    age_ = kNoAge;
    copy_ = std::make_unique<Copy>(moment.Image()->graph.Fork());
    BICLIQUE_TRY(copy_->index.Build(execution));
    // Below that, fixed costs would pass for those of the edges.
    constexpr uint64_t kEdgesToMeasure = 1000;
    if (moment.edges() >= kEdgesToMeasure) {
      build_seconds_per_edge_ = SecondsSince(start) / static_cast<double>(moment.edges());
    }
  }
  age_ = moment.age();
  bytes_ = copy_->index.bytes();
  NoteDegeneracy(moment, copy_->index.degeneracy());
  return absl::OkStatus();
}

// An id may have passed to the other side, so the deletes go first.
void CoreFollower::Repair(const Edits& edits) {
  Graph& graph = copy_->graph;
  if (!edits.deleted.empty()) copy_->index.Update(graph, {}, edits.deleted);
  for (const Edge edge : edits.inserted) {
    for (const Side side : kSides) {
      const VertexId end = edge[side];
      if (end >= graph.size() || graph.side(end) != side) graph.AddVertex(end, side);
    }
  }
  if (!edits.inserted.empty()) copy_->index.Update(graph, edits.inserted, {});
}

absl::StatusOr<CoreFollower::Lock> CoreFollower::LockAt(const Moment& moment,
                                                        const Execution& execution) {
  Lock lock(index_mutex_, std::defer_lock);
  while (!lock.try_lock()) {
    BICLIQUE_TRY(execution.Poll());
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  BICLIQUE_TRY(MoveTo(moment, execution));
  return lock;
}

CoreFollower::Lock CoreFollower::LockIfQuick(const Moment& moment) {
  Lock lock(index_mutex_, std::try_to_lock);
  if (!lock) return lock;
  const double peeling =
      (static_cast<double>(moment.edges()) * kPeelSecondsPerEdge) + kQuickSeconds;
  if (std::min(RepairCost(moment), BuildCost(moment)) > peeling || !MoveTo(moment, {}).ok()) {
    lock.unlock();
  }
  return lock;
}

absl::Status CoreFollower::CatchUp(const Moment& moment, const Execution& execution) {
  // A reader may have taken the index further already.
  if (age() >= moment.age()) return absl::OkStatus();
  return LockAt(moment, execution).status();
}

void CoreFollower::NoteDegeneracy(const Moment& moment, uint32_t degeneracy) {
  const std::scoped_lock lock(degeneracy_mutex_);
  degeneracy_age_ = moment.age();
  degeneracy_ = degeneracy;
}

std::optional<uint32_t> CoreFollower::KnownDegeneracy(const Moment& moment) const {
  const std::scoped_lock lock(degeneracy_mutex_);
  return degeneracy_age_ == moment.age() ? std::optional(degeneracy_) : std::nullopt;
}

uint32_t CoreFollower::Degeneracy(const Moment& moment) {
  if (const std::optional<uint32_t> known = KnownDegeneracy(moment)) return *known;
  const Lock lock = LockIfQuick(moment);
  const uint32_t degeneracy =
      lock ? copy_->index.degeneracy() : biclique::Degeneracy(moment.Image()->graph);
  NoteDegeneracy(moment, degeneracy);
  return degeneracy;
}

VertexSets CoreFollower::Members(const Moment& moment, CoreBounds bounds) {
  const Lock lock = LockIfQuick(moment);
  return lock ? copy_->index.Members(bounds) : PeelCore(moment.Image()->graph, bounds);
}

absl::StatusOr<std::vector<CoreBounds>> CoreFollower::Numbers(const Moment& moment, VertexId vertex,
                                                              const Execution& execution) {
  const absl::StatusOr<Lock> lock = LockAt(moment, execution);
  BICLIQUE_TRY(lock.status());
  return copy_->index.Numbers(vertex);
}

absl::StatusOr<IndexCheck> CoreFollower::Check(const Moment& moment, const Execution& execution) {
  absl::StatusOr<Lock> lock = LockAt(moment, execution);
  BICLIQUE_TRY(lock.status());
  const Census kept = copy_->index.TakeCensus();
  lock->unlock();
  return CheckCores(kept, moment.Image()->graph, execution);
}

absl::StatusOr<IndexCheck> CheckCores(const Census& kept, const Graph& graph,
                                      const Execution& execution) {
  CoreIndex rebuilt(graph);
  BICLIQUE_TRY(rebuilt.Build(execution));
  return Compare(Index::kCores, "core numbers", kept, rebuilt.TakeCensus());
}

}  // namespace biclique

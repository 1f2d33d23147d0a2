#include "core/rings/ring_follower.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "core/base/status_macros.h"

namespace biclique::rings {
namespace {

constexpr size_t kMostLikeliest = 4096;
constexpr uint64_t kDriftShare = 50;
constexpr uint64_t kSlightDriftShare = 2000;

}  // namespace

std::vector<VertexId> RingFollower::Likeliest(const Scene& scene, size_t most) {
  absl::erase_if(seeds_, [&](const auto& seed) { return !IsSeed(scene, seed.first); });
  // Many new edges, and few others.
  std::vector<std::pair<double, VertexId>> ranked;
  ranked.reserve(seeds_.size());
  for (const auto& [seed, changes] : seeds_) {
    const double degree = scene.graph().Degree(seed);
    ranked.emplace_back(-std::min<double>(changes, degree) / degree, seed);
  }
  most = std::min(most, ranked.size());
  std::ranges::partial_sort(ranked, ranked.begin() + static_cast<ptrdiff_t>(most));
  std::vector<VertexId> seeds(most);
  for (size_t i = 0; i < most; ++i) seeds[i] = ranked[i].second;
  return seeds;
}

absl::Status RingFollower::GrowLikeliest(const Scene& scene, const Execution& execution,
                                         uint64_t steps, BookKeeper& keeper) {
  if (seeds_.empty()) return absl::OkStatus();
  RingSearch search(scene, Likeliest(scene, kMostLikeliest), periods_);
  for (const Block& block : keeper.Standing()) search.Know(block);
  BICLIQUE_TRY(search.Advance(execution, steps));
  work_ += search.work();
  for (const VertexId seed : search.finished()) {
    seeds_.erase(seed);
    periods_.erase(seed);
  }
  for (Block& block : search.Best(Scaled(kOpeningRanks, scene))) {
    keeper.Offer(std::move(block), /*from_scratch=*/false);
  }
  return absl::OkStatus();
}

void RingFollower::StartSweep(const Scene& scene, uint64_t revision, const BookKeeper& keeper) {
  sweeps_all_ = std::exchange(wants_all_, false);
  if (sweeps_all_) periods_.clear();
  from_scratch_ = sweeps_all_ || !afresh_.empty();
  for (const VertexId seed : std::exchange(afresh_, {})) {
    ++seeds_[seed];
    periods_.erase(seed);
  }
  sweep_ = std::make_unique<RingSearch>(scene,
                                        sweeps_all_ ? AllSeeds(scene) : Likeliest(scene, SIZE_MAX),
                                        std::exchange(periods_, {}));
  sweep_revision_ = revision;
  seeds_.clear();
  if (sweeps_all_) drift_ = 0;
  if (from_scratch_) return;
  for (const Block& block : keeper.Standing()) sweep_->Know(block);
}

void RingFollower::FinishSweep(const Scene& scene, Fitter& fitter, BookKeeper& keeper) {
  const GraphImage& then = *sweep_->scene().image;
  const bool current = &then == scene.image.get() && sweep_->scene().times == scene.times &&
                       sweep_->scene().ignored == scene.ignored;
  for (Block& block : sweep_->Best(Scaled(kOpeningRanks, scene) + 1)) {
    if (current) {
      keeper.Offer(std::move(block), from_scratch_);
      continue;
    }
    for (const Side side : kSides) {
      std::vector<VertexId> members;
      for (const VertexId former : block.members[side]) {
        const auto now = scene.image->Find(then.graph.side(former), then.labels.Name(former));
        if (now && !scene.Ignores(*now)) members.push_back(*now);
      }
      std::ranges::sort(members);
      block.members[side] = std::move(members);
    }
    if (std::optional<Block> fitted = fitter.Refit(block)) {
      keeper.Offer(*std::move(fitted), from_scratch_);
    }
  }
  if (sweeps_all_) outrun_ = kSlightDriftShare * drift_ > scene.graph().edges();
  searched_revision_ = sweep_revision_;
  sweep_ = nullptr;
}

// Such a vertex may have joined two rings into one, or have made one hide another.
void RingFollower::NoteRelisted(const Scene& scene, const IgnoredNames& names,
                                absl::flat_hash_set<VertexId>& changed) {
  const Graph& graph = scene.graph();
  absl::flat_hash_set<VertexId> rows;
  for (const Side side : kSides) {
    for (const std::string& name : names[side]) {
      const std::optional<VertexId> vertex = scene.image->Find(side, name);
      if (!vertex) continue;
      const Vertices near = graph.Neighbors(*vertex);
      changed.insert(near.begin(), near.end());
      if (side == Side::kLeft) rows.insert(*vertex);
      if (side == Side::kRight || scene.general) rows.insert(near.begin(), near.end());
    }
  }
  for (const VertexId row : rows)
    afresh_.insert(graph.Neighbors(row).begin(), graph.Neighbors(row).end());
}

void RingFollower::NoteSeed(VertexId seed, Time time) {
  ++seeds_[seed];
  if (time == kNoTime) return;
  Period& period = periods_.try_emplace(seed, Period{time, time}).first->second;
  period = {std::min(period.first, time), std::max(period.last, time)};
}

absl::Status RingFollower::Round(const Scene& scene, uint64_t revision, const Changes& changes,
                                 const Execution& execution, RingBook& book,
                                 std::vector<RingEvent>& events, const RoundSteps& steps) {
  absl::flat_hash_set<VertexId> changed;
  const auto note = [&](Edge edge, Time time) {
    changed.insert({edge.left, edge.right});
    ++drift_;
    // No ring in time begins with a delete.
    if (time == kNoTime && scene.widths.front() != 0) return;
    NoteSeed(edge.right, time);
    if (scene.general) NoteSeed(edge.left, time);
  };
  for (const Edge edge : changes.edges) note(edge, kNoTime);
  if (!changes.everything) {
    for (const auto& [edge, time] : changes.timed) note(edge, time);
    NoteRelisted(scene, changes.relisted, changed);
  }
  const bool pauses = std::exchange(wants_pause_, false) && !changes.any();
  wants_all_ =
      wants_all_ || pauses || changes.everything || kDriftShare * drift_ > scene.graph().edges();

  Fitter fitter(scene);
  BookKeeper keeper(book, scene, fitter, [&](VertexId vertex) {
    return changes.everything || changed.contains(vertex);
  });
  BICLIQUE_TRY(GrowLikeliest(scene, execution, steps.likeliest, keeper));
  if (sweep_ == nullptr && busy()) StartSweep(scene, revision, keeper);
  if (sweep_ != nullptr) {
    const uint64_t before = sweep_->work();
    BICLIQUE_TRY(sweep_->Advance(execution, changes.any() ? steps.sweep : steps.quiet_sweep));
    work_ += sweep_->work() - before;
    if (sweep_->done()) FinishSweep(scene, fitter, keeper);
  }
  book = keeper.Finish(revision, events);
  work_ += fitter.work();

  // Only a sweep finds the rings that were turned down.
  if (book.rings->size() < scene.kept_rings && std::exchange(book.crowded, false))
    wants_all_ = true;
  if (!busy()) searched_revision_ = outrun_ ? last_revision_ : revision;
  wants_pause_ = outrun_ && sweep_ == nullptr;
  last_revision_ = revision;
  drifted_ = kSlightDriftShare * drift_ > scene.graph().edges();
  return absl::OkStatus();
}

}  // namespace biclique::rings

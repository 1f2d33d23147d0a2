#include "core/rings/ring_follower.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "core/base/status_macros.h"

namespace biclique::rings {
namespace {

constexpr uint64_t kLikeliestSteps = 30'000'000;
constexpr size_t kMostLikeliest = 4096;
constexpr uint64_t kSweepSteps = 40'000'000;
// While the graph is quiet, nothing waits for the next round.
constexpr uint64_t kQuietSweepSteps = 150'000'000;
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
                                         BookKeeper& keeper) {
  if (seeds_.empty()) return absl::OkStatus();
  RingSearch search(scene, Likeliest(scene, kMostLikeliest));
  for (const Block& block : keeper.Standing()) search.Know(block);
  BICLIQUE_TRY(search.Advance(execution, kLikeliestSteps));
  for (const VertexId seed : search.finished()) seeds_.erase(seed);
  for (Block& block : search.Best(kOpeningRanks)) {
    keeper.Offer(std::move(block), /*from_scratch=*/false);
  }
  return absl::OkStatus();
}

void RingFollower::StartSweep(const Scene& scene, uint64_t revision, const BookKeeper& keeper) {
  sweeps_all_ = std::exchange(wants_all_, false);
  sweep_ = std::make_unique<RingSearch>(scene,
                                        sweeps_all_ ? AllSeeds(scene) : Likeliest(scene, SIZE_MAX));
  sweep_revision_ = revision;
  seeds_.clear();
  if (sweeps_all_) {
    drift_ = 0;
  } else {
    for (const Block& block : keeper.Standing()) sweep_->Know(block);
  }
}

void RingFollower::FinishSweep(const Scene& scene, Fitter& fitter, BookKeeper& keeper) {
  const GraphImage& then = *sweep_->scene().image;
  const bool current = &then == scene.image.get();
  for (Block& block : sweep_->Best(kOpeningRanks + 1)) {
    if (current) {
      keeper.Offer(std::move(block), sweeps_all_);
      continue;
    }
    for (const Side side : kSides) {
      std::vector<VertexId> members;
      for (const VertexId former : block.members[side]) {
        if (const auto now = scene.image->Find(side, then.labels.Name(former))) {
          members.push_back(*now);
        }
      }
      std::ranges::sort(members);
      block.members[side] = std::move(members);
    }
    if (std::optional<Block> fitted = fitter.Refit(block)) {
      keeper.Offer(*std::move(fitted), sweeps_all_);
    }
  }
  if (sweeps_all_) outrun_ = kSlightDriftShare * drift_ > scene.graph().edges();
  searched_revision_ = sweep_revision_;
  sweep_ = nullptr;
}

absl::Status RingFollower::Round(const Scene& scene, uint64_t revision, const Changes& changes,
                                 const Execution& execution, RingBook& book,
                                 std::vector<RingEvent>& events) {
  absl::flat_hash_set<VertexId> changed;
  for (const Edge edge : changes.edges) {
    changed.insert({edge.left, edge.right});
    ++seeds_[edge.right];
  }
  drift_ += changes.edges.size();
  const bool pauses = std::exchange(wants_pause_, false) && !changes.any();
  wants_all_ =
      wants_all_ || pauses || changes.everything || kDriftShare * drift_ > scene.graph().edges();

  Fitter fitter(scene);
  BookKeeper keeper(book, scene, fitter, [&](VertexId vertex) {
    return changes.everything || changed.contains(vertex);
  });
  BICLIQUE_TRY(GrowLikeliest(scene, execution, keeper));
  if (sweep_ == nullptr && busy()) StartSweep(scene, revision, keeper);
  if (sweep_ != nullptr) {
    BICLIQUE_TRY(sweep_->Advance(execution, changes.any() ? kSweepSteps : kQuietSweepSteps));
    if (sweep_->done()) FinishSweep(scene, fitter, keeper);
  }
  book = keeper.Finish(revision, events);

  // Only a sweep finds the rings that were turned down.
  constexpr size_t kPromisedRings = 100;
  if (book.rings->size() < kPromisedRings && std::exchange(book.crowded, false)) wants_all_ = true;
  if (!busy()) searched_revision_ = outrun_ ? last_revision_ : revision;
  wants_pause_ = outrun_ && sweep_ == nullptr;
  last_revision_ = revision;
  drifted_ = kSlightDriftShare * drift_ > scene.graph().edges();
  return absl::OkStatus();
}

}  // namespace biclique::rings

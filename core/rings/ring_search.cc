#include "core/rings/ring_search.h"

#include <algorithm>

#include "core/base/meter.h"
#include "core/base/status_macros.h"
#include "core/base/workers.h"
#include "core/rings/overlap_index.h"

namespace biclique::rings {
namespace {

constexpr size_t kSmallestWave = 8;
constexpr size_t kLargestWave = 256;
constexpr uint64_t kStepsPerSeed = 200;
constexpr size_t kHolders = 4;
// A fit is given up if this much of it lies in a known block, and it is not clearly better.
constexpr double kCovered = 0.4;
constexpr double kClearlyBetter = 1.05;
// The first fit to reach a ring may settle on a poor version of it. So a strong block lets a few
// later fits go on, where that is cheap.
constexpr int kChallenges = 4;
constexpr double kChallengedScore = 6;
constexpr uint64_t kMostChallengedVolume = 16'000;
// A small strong block inside a much larger one may be a ring of its own, so its fit goes on.
constexpr size_t kMostTightSize = 128;

}  // namespace

bool IsSeed(const Scene& scene, VertexId vertex) {
  const Graph& graph = scene.graph();
  return vertex < graph.size() && (scene.general || graph.side(vertex) == Side::kRight) &&
         graph.Degree(vertex) >= std::max(scene.min.left() - (scene.general ? 1 : 0), 2U) &&
         !scene.Ignores(vertex);
}

std::vector<VertexId> AllSeeds(const Scene& scene) {
  std::vector<std::pair<uint64_t, VertexId>> ranked;
  for (VertexId vertex = 0; vertex < scene.graph().size(); ++vertex) {
    if (IsSeed(scene, vertex)) ranked.emplace_back(scene.Rank(vertex), vertex);
  }
  std::ranges::sort(ranked);
  std::vector<VertexId> seeds(ranked.size());
  std::ranges::transform(ranked, seeds.begin(), [](const auto& seed) { return seed.second; });
  return seeds;
}

bool RingSearch::IsCovered(const Block& block, std::vector<uint32_t>& challenged) const {
  absl::InlinedVector<uint32_t, 64> numbers;
  for (const VertexId vertex : block.members.right()) {
    const auto found = holders_.find(vertex);
    if (found == holders_.end()) continue;
    numbers.insert(numbers.end(), found->second.begin(), found->second.end());
  }
  std::ranges::sort(numbers);
  const double needed = kCovered * static_cast<double>(block.members.right().size());
  for (auto* run = numbers.begin(); run != numbers.end();) {
    auto* const end = std::upper_bound(run, numbers.end(), *run);
    const Block& known = known_[*run].block;
    const bool stands_out = block.score >= kChallengedScore && block.size() <= kMostTightSize &&
                            3 * block.size() < known.size();
    // A tight ring may begin inside one of a greater width.
    const bool narrower = block.members.right().size() == 1 && block.within < known.within;
    if (!stands_out && !narrower && static_cast<double>(end - run) >= needed &&
        block.score <= std::max(known.score, kClearlyBetter * known.score) &&
        Containment(block.members, known.members) >= kCovered) {
      if (known_[*run].challenges_left <= 0) return true;
      if (std::ranges::count(challenged, *run) == 0) challenged.push_back(*run);
    }
    run = end;
  }
  return false;
}

// The largest blocks stay, since they cover the dearest fits.
void RingSearch::Index(uint32_t number) {
  const auto size = [this](uint32_t one) { return known_[one].block.size(); };
  known_members_ += size(number);
  for (const VertexId vertex : known_[number].block.members.right()) {
    auto& holders = holders_[vertex];
    if (holders.size() < kHolders) {
      holders.push_back(number);
    } else {
      *std::ranges::min_element(holders, {}, size) = number;
    }
  }
}

void RingSearch::Keep(Block block, bool found) {
  uint64_t volume = 0;
  for (const Side side : kSides) {
    for (const VertexId vertex : block.members[side]) volume += scene_.graph().Degree(vertex);
  }
  const bool matters = block.score >= kChallengedScore && volume <= kMostChallengedVolume;
  known_.push_back({std::move(block), found, matters ? kChallenges : 0});
  Index(static_cast<uint32_t>(known_.size() - 1));
}

void RingSearch::ForgetTheWorse() {
  std::ranges::stable_sort(known_, std::greater(),
                           [](const Known& one) { return one.block.score; });
  known_.resize((known_.size() + 1) / 2);
  holders_.clear();
  known_members_ = 0;
  for (uint32_t number = 0; number < known_.size(); ++number) Index(number);
}

std::vector<Start> RingSearch::NextWave() {
  const size_t size = std::clamp(grown_ / 8, kSmallestWave, kLargestWave);
  std::vector<Start> wave;
  while (wave.size() < size && !done()) {
    if (!starts_.empty()) {
      wave.push_back(starts_.back());
      starts_.pop_back();
      continue;
    }
    const VertexId seed = seeds_[next_++];
    if (scene_.widths.back() != 0) {
      const auto changed = changed_.find(seed);
      AppendStarts(scene_, seed, changed != changed_.end() ? changed->second : Period(), starts_);
    }
    if (scene_.widths.front() == 0) starts_.push_back({seed});
    std::ranges::reverse(starts_);
  }
  grown_ += wave.size();
  return wave;
}

RingSearch::Grown RingSearch::Grow(const Start& start, Fitter& fitter) const {
  Block best = {.score = -HUGE_VAL};
  size_t last_size = 0;
  Grown grown;
  grown.fitted = fitter.Grow(start, [&](const Block& block) {
    if (IsCovered(block, grown.challenged)) return true;
    if (block.members.right().size() < 2) return false;
    if (block.score > best.score) best = block;
    last_size = block.size();
    return false;
  });
  if (best.size() > 0 && last_size > 2 * best.size()) {
    for (auto& side : best.members.values) std::ranges::sort(side);
    grown.passed = std::move(best);
  }
  return grown;
}

absl::Status RingSearch::Run(const Execution& execution, Instant pause) {
  do {
    BICLIQUE_TRY(Advance(execution, Meter::kQuantum * 20));
  } while (!done() && std::chrono::steady_clock::now() < pause);
  return absl::OkStatus();
}

absl::Status RingSearch::Advance(const Execution& execution, uint64_t steps) {
  Workers workers(execution.threads);
  fitters_.resize(std::max(fitters_.size(), workers.size()));
  Meter meter(execution);
  std::vector<Grown> grown;
  while (!done()) {
    const std::vector<Start> wave = NextWave();
    grown.assign(wave.size(), {});
    workers.For(grown.size(), [&](size_t worker, size_t item) {
      if (fitters_[worker] == nullptr) fitters_[worker] = std::make_unique<Fitter>(scene_);
      Fitter& fitter = *fitters_[worker];
      const uint64_t before = fitter.work();
      grown[item] = Grow(wave[item], fitter);
      return meter.Charge(kStepsPerSeed + fitter.work() - before);
    });
    BICLIQUE_TRY(meter.status());
    for (auto& [fitted, passed, challenged] : grown) {
      for (const uint32_t number : challenged) --known_[number].challenges_left;
      const bool found = fitted && !fitted->untimely;
      if (fitted) Keep(*std::move(fitted), found);
      if (passed) Keep(*std::move(passed), /*found=*/false);
    }
    if (known_members_ > (4 * scene_.graph().edges()) + (size_t{1} << 20)) ForgetTheWorse();
    if (meter.work() >= steps) break;
  }
  work_ += meter.work();
  return absl::OkStatus();
}

std::vector<Block> RingSearch::Best(size_t most) const {
  std::vector<const Block*> ranked;
  for (const Known& known : known_) {
    const Block& block = known.block;
    if (known.found && block.score >= kLeastScore && scene_.IsLargeEnough(block.members)) {
      ranked.push_back(&block);
    }
  }
  std::ranges::stable_sort(ranked, std::greater(), &Block::score);
  std::vector<Block> best;
  OverlapIndex<const Block*> index;
  for (const Block* block : ranked) {
    if (best.size() == most) break;
    const auto excludes = [&](const Block* better) {
      return Overlap(block->members, better->members) > kMostOverlap;
    };
    if (std::ranges::any_of(index.Near(block->members), excludes)) continue;
    best.push_back(*block);
    index.Add(block->members, block);
  }
  return best;
}

absl::StatusOr<std::vector<Ring>> SearchRings(std::shared_ptr<const GraphImage> image, MinSizes min,
                                              size_t top, const Execution& execution) {
  return SearchRings({std::move(image), {}, min}, top, execution);
}

absl::StatusOr<std::vector<Ring>> SearchRings(Scene scene, size_t top, const Execution& execution) {
  scene.vertices = {};
  for (VertexId vertex = 0; vertex < scene.graph().size(); ++vertex) {
    if (scene.graph().Degree(vertex) > 0) ++scene.vertices[scene.graph().side(vertex)];
  }
  if (scene.general) scene.vertices.right() = scene.vertices.left();
  RingSearch search(scene, AllSeeds(scene));
  BICLIQUE_TRY(search.Advance(execution));
  Fitter fitter(scene);
  std::vector<Ring> rings;
  for (Block& block : search.Best(top)) rings.push_back(fitter.Describe(block));
  return rings;
}

}  // namespace biclique::rings

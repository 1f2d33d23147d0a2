// Grows a block from each of many seeds.
//
// Most seeds lead to a block that another has found. So a fit is given up once it lies within a
// known block that scores as well. Seeds go in waves, and a wave sees only the blocks of earlier
// ones, which makes the result the same on any number of threads.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "absl/status/statusor.h"
#include "core/options.h"
#include "core/rings/fitter.h"

namespace biclique::rings {

bool IsSeed(const Scene& scene, VertexId vertex);
// In an order that depends on their names alone.
std::vector<VertexId> AllSeeds(const Scene& scene);

class RingSearch {
 public:
  using Instant = std::chrono::steady_clock::time_point;

  // Rings in time start only from the part of a seed's time that `changed` has for it, if any.
  RingSearch(Scene scene, std::vector<VertexId> seeds,
             absl::flat_hash_map<VertexId, Period> changed = {})
      : scene_(std::move(scene)), seeds_(std::move(seeds)), changed_(std::move(changed)) {}
  RingSearch(const RingSearch&) = delete;
  RingSearch& operator=(const RingSearch&) = delete;

  const Scene& scene() const { return scene_; }
  // Spares the search a block that the caller has.
  void Know(const Block& block) { Keep(block, /*found=*/false); }

  // Goes on with the seeds, in their order, for at least one wave and until it has taken `steps`.
  absl::Status Advance(const Execution& execution, uint64_t steps = UINT64_MAX);
  // The same until a time, for programs of release 1.1. Its result depends on the machine's load.
  absl::Status Run(const Execution& execution, Instant pause = Instant::max());
  Vertices finished() const { return Vertices(seeds_).first(starts_.empty() ? next_ : next_ - 1); }
  bool done() const { return next_ == seeds_.size() && starts_.empty(); }
  uint64_t work() const { return work_; }

  // The rings among the blocks that it has found, best first.
  std::vector<Block> Best(size_t most) const;

 private:
  struct Known {
    Block block;
    bool found;
    int challenges_left;
  };

  struct Grown {
    std::optional<Block> fitted;
    // Its best state, if it went on to swell. Fits that get there would swell in the same way.
    std::optional<Block> passed;
    std::vector<uint32_t> challenged;  // The known blocks that let it go on.
  };

  std::vector<Start> NextWave();
  Grown Grow(const Start& start, Fitter& fitter) const;
  bool IsCovered(const Block& block, std::vector<uint32_t>& challenged) const;
  void Keep(Block block, bool found);
  void Index(uint32_t number);
  void ForgetTheWorse();

  const Scene scene_;
  const std::vector<VertexId> seeds_;
  const absl::flat_hash_map<VertexId, Period> changed_;
  size_t next_ = 0;
  std::vector<Start> starts_;  // What is left of the seed before that one, last first.
  size_t grown_ = 0;
  uint64_t work_ = 0;
  std::vector<std::unique_ptr<Fitter>> fitters_;  // By worker.
  std::vector<Known> known_;
  size_t known_members_ = 0;
  // A few of the known blocks that have a right vertex.
  absl::flat_hash_map<VertexId, absl::InlinedVector<uint32_t, 4>> holders_;
};

// The best rings of a graph, from scratch.
absl::StatusOr<std::vector<Ring>> SearchRings(std::shared_ptr<const GraphImage> image, MinSizes min,
                                              size_t top, const Execution& execution);
// The same for a scene, whose numbers of vertices it fills in.
absl::StatusOr<std::vector<Ring>> SearchRings(Scene scene, size_t top, const Execution& execution);

}  // namespace biclique::rings

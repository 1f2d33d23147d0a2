// Fits one block: chooses each side against the other, in turn, until nothing changes.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/ring.h"
#include "core/rings/block.h"

namespace biclique::rings {

// Its results depend on the graph and its names, and not on the ids. Not thread-safe.
class Fitter {
 public:
  // Sees the block after each choice, with its sides in any order, and says whether to give up.
  using Futile = absl::FunctionRef<bool(const Block&)>;

  // `scene` must outlive the fitter.
  explicit Fitter(const Scene& scene);

  // Both are unset if a side runs empty. The block may be too small or too weak for a ring.
  std::optional<Block> Grow(VertexId seed, Futile futile);
  // The present members stay at half the price of joining.
  std::optional<Block> Refit(const Block& block);

  // Counts the edges of every member, whose names it looks up.
  Ring Describe(const VertexSets& members);

  // The steps of all calls so far. A step is about a nanosecond.
  uint64_t work() const { return work_; }

 private:
  struct Candidate {
    VertexId vertex;
    Degrees degrees;
    double chance;
    double gain;
  };
  enum class Outcome : uint8_t { kFitted, kEmpty, kFutile };

  // Counts each vertex's edges into `side`, and lists those with two or more in `touched_`.
  void Count(Vertices side);
  uint32_t Inside(VertexId vertex) const { return hits_[vertex] - std::min(hits_[vertex], base_); }
  // Replaces a side of `block`, against the other, which was counted last. False if it has under
  // two.
  bool Choose(Block& block, Side side, size_t most, Vertices favoured);
  // From a block whose left side was counted last.
  Outcome Converge(Block& block, size_t most_at_first, const VertexSets& favoured, Futile futile);
  std::vector<VertexId> StartOf(VertexId seed) const;

  const Scene& scene_;
  // A count is what lies above `base_`, so that none has to be cleared.
  std::vector<uint32_t> hits_;
  std::vector<uint32_t> degrees_;  // Zero until it is looked up.
  uint32_t base_ = 0;
  size_t counted_ = 0;
  uint64_t volume_ = 0;
  uint64_t work_ = 0;
  std::vector<VertexId> room_;
  Vertices touched_;
  std::vector<double> degree_bounds_;  // By count.
  std::vector<VertexId> passing_;
  std::vector<Candidate> candidates_;
};

// Sets the edges, the expectation and the score of `ring` from the counts of its members.
Rating Rescore(const Scene& scene, Ring& ring);

}  // namespace biclique::rings

// Fits one block: chooses each side against the other, in turn, until nothing changes.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/ring.h"
#include "core/rings/block.h"
#include "core/rings/timed_fitter.h"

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
  std::optional<Block> Grow(const Start& start, Futile futile);
  // The present members stay at half the price of joining.
  std::optional<Block> Refit(const Block& block);

  // Counts the edges of every member, whose names it looks up.
  Ring Describe(const VertexSets& members);
  // The same at the block's width. Sets its score and its excess too.
  Ring Describe(Block& block);

  // The steps of all calls so far. A step is about a nanosecond.
  uint64_t work() const { return work_ + (timed_ ? timed_->work() : 0); }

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
  // Without the edge to itself that the search gives a vertex of a general graph.
  Degrees DegreesOf(VertexId vertex) const {
    return {Inside(vertex) - loops_, scene_.graph().Degree(vertex)};
  }
  // Of the block without times whose right side was counted last.
  Rating RateCounted(Vertices left) const;
  void AddTimes(const VertexSets& members, Ring& ring);

  const Scene& scene_;
  const uint32_t loops_;  // 1 in a general graph.
  std::optional<TimedFitter> timed_;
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

// Sets the edges, the expectation and the score of `ring` from the counts of its members. A ring in
// time keeps its score, which those do not determine.
Rating Rescore(const Scene& scene, Ring& ring);

}  // namespace biclique::rings

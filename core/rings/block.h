// A candidate for a ring, and the model that scores it.
//
// Take a graph with m edges, and a ring whose right side has n vertices with degrees that sum to V.
// A left member with degree d has c edges into it.
// - By chance, each of its n possible edges is there with p = 1 − exp(−d·V / (m·n)). expected_edges
//   is the sum of n·p over the left members.
// - The ring's excess density is q = (edges − expected) / (possible − expected), kept within 0.03
//   and 0.95. In the ring, each edge is there with 1 − (1 − q)(1 − p).
// - The member's gain is the log-likelihood ratio,
//   c·ln((1 − (1 − q)(1 − p)) / p) + (n − c)·ln(1 − q).
// - Naming a member of either side costs ln(vertices on that side / members on that side).
// The score is the summed gain less the cost of all names, divided by the number of members.
// In a general graph, each of a ring's n members is judged against the n − 1 others in the same
// way, with 2m in place of m. That counts each pair twice, so the gain is halved.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "core/graph/image.h"
#include "core/options.h"
#include "core/results.h"

namespace biclique::rings {

// A ring opens at this score, and closes at zero.
inline constexpr double kLeastScore = 1;
// Of two blocks that overlap by more, only one is a ring.
inline constexpr double kMostOverlap = 0.25;

class Timeline;

// The names of the vertices that a search leaves out.
using IgnoredNames = BySide<absl::flat_hash_set<std::string>>;
inline bool HasAny(const IgnoredNames& names) {
  return names.left().size() + names.right().size() > 0;
}

// From the first to the last time, both included.
struct Period {
  Time first = -kSecond * 4'000'000'000'000;
  Time last = kSecond * 4'000'000'000'000;
};

// Where a fit begins: at a right vertex and, unless the width is zero, in one period of it.
struct Start {
  VertexId seed;
  Time width = 0;
  Time from = 0;
};

// One state of a graph, and what its rings must be like.
//
// A general graph is searched as a bipartite one that has each vertex on both sides, joined to
// itself and to its neighbours. A fit ends by putting all its members on both sides.
struct Scene {
  std::shared_ptr<const GraphImage> image;
  BySide<uint64_t> vertices;
  MinSizes min;
  bool general = false;
  std::vector<Time> widths = {0};  // In rising order. Zero is the search without times.
  size_t kept_rings = GraphOptions::kDefaultKeptRings;
  std::shared_ptr<const Timeline> times = nullptr;  // Null unless the graph has times.
  absl::flat_hash_set<VertexId> ignored = {};

  // `image` is left null.
  static Scene For(const GraphOptions& options, BySide<uint64_t> vertices);
  void Ignore(const IgnoredNames& names);

  bool Ignores(VertexId vertex) const { return !ignored.empty() && ignored.contains(vertex); }
  // The one of `widths` that is most like this one.
  Time NearestWidth(Time width) const;
  // The edges of the bipartite graph that is searched.
  uint64_t edges() const {
    return general ? (2 * graph().edges()) + vertices.left() : graph().edges();
  }
  // Those of `neighbors` that a fit starts from.
  std::vector<VertexId> Telling(Vertices neighbors) const;
  // Ends a fit: sorts the sides, and joins them in a general graph.
  void Settle(VertexSets& members) const;
  Signature SignatureOf(const VertexSets& members) const {
    return SumOfKeys(image->labels.keys(), members.left()) +
           SumOfKeys(image->labels.keys(), members.right());
  }
  // Of a ring in time, whose targets are each named by one edge.
  double TimedScore(double gain, size_t accounts, size_t targets) const;

  const Graph& graph() const { return image->graph; }
  // Orders vertices by their names alone, whatever their ids and the graph's secret.
  uint64_t Rank(VertexId vertex) const;
  // What it costs to name one of `members` vertices.
  double Price(Side side, size_t members) const {
    return std::log(static_cast<double>(vertices[side]) / std::max<double>(members, 1));
  }
  bool IsLargeEnough(const VertexSets& members) const {
    return members.left().size() >= std::max(min.left(), 2U) &&
           members.right().size() >= std::max(min.right(), 2U);
  }
};

struct Block {
  VertexSets members = {};  // Each side in rising order, unless it is being fitted.
  double excess = 0;        // The density beyond chance.
  double score = 0;
  Time within = 0;  // As in Ring.
  // Its edges are hardly closer in time than chance would have them, so it is no ring in time.
  bool untimely = false;

  size_t size() const { return members.left().size() + members.right().size(); }
};

// The edges of one vertex.
struct Degrees {
  uint32_t inside;
  uint32_t all;
};

// Judges vertices against the opposite side of a block.
class Model {
 public:
  // That side has `size` vertices, whose degrees sum to `volume`.
  Model(const Scene& scene, size_t size, uint64_t volume)
      : size_(static_cast<double>(size)),
        rate_(static_cast<double>(volume) / (static_cast<double>(scene.edges()) * size_)) {}

  // The probability of each edge of a vertex, by chance alone.
  double Chance(uint32_t degree) const { return -std::expm1(-rate_ * degree); }

  void SetExcess(double excess) {
    excess_ = excess;
    miss_ = std::log1p(-excess);
  }
  // The log-likelihood ratio of a member against an ordinary vertex.
  double Gain(uint32_t inside, double chance) const {
    return (inside * std::log((excess_ / chance) + 1 - excess_)) + ((size_ - inside) * miss_);
  }
  // A vertex with `inside` edges gains more than `least` only if its degree is below this.
  double DegreeBound(uint32_t inside, double least) const {
    const double ratio = std::exp((least - ((size_ - inside) * miss_)) / inside);
    return ratio <= 1 ? HUGE_VAL : -std::log1p(-excess_ / (ratio - 1 + excess_)) / rate_;
  }

  static double Excess(double edges, double expected, double cells) {
    return std::clamp((edges - expected) / (cells - expected + 1e-9), 0.03, 0.95);
  }

 private:
  double size_;
  double rate_;
  double excess_ = 0;
  double miss_ = 0;
};

// A sum in fixed point, which does not depend on the order of its terms.
class StableSum {
 public:
  void Add(double term) { units_ += static_cast<int64_t>(term * kScale); }
  double value() const { return static_cast<double>(units_) / kScale; }

 private:
  static constexpr double kScale = 1 << 26;
  int64_t units_ = 0;
};

struct Rating {
  uint64_t edges = 0;
  double expected = 0;
  double excess = 0;
  double score = 0;
};

// Of the block with these left vertices, and a right side of that size and volume.
Rating Rate(const Scene& scene, std::span<const Degrees> left, size_t right_size,
            uint64_t right_volume);

// Of a set of vertices of a general graph.
Rating RateSet(const Scene& scene, std::span<const Degrees> members);

// The shares of the smaller left and the smaller right side that both have, multiplied.
double Overlap(const VertexSets& a, const VertexSets& b);
// The same with the shares of `part`.
double Containment(const VertexSets& part, const VertexSets& whole);

}  // namespace biclique::rings

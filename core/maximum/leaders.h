// The largest maximal bicliques known, and the size down to which they are all known.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/archive.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"
#include "core/results.h"

namespace biclique {

struct Leader {
  VertexSets sides;  // Each in rising order.
  Signature signature;

  uint64_t edges() const { return uint64_t{sides.left().size()} * sides.right().size(); }
  bool Has(Edge edge) const {
    return Contains(sides.left(), edge.left) && Contains(sides.right(), edge.right);
  }
  NamedBiclique Named(const Labels& labels) const;
};

// A search offers every biclique with more edges than floor(), and the floor rises as it does.
class Leaders {
 public:
  struct Policy {
    MinSizes min;
    size_t capacity;
    // Also keeps the floor within an eighth of the best.
    bool near_best = false;
    // Vertices that every biclique on offer can take.
    VertexSets required = {};
  };

  // `graph` and `keys` must outlive it.
  Leaders(const Graph& graph, const Keys& keys, Policy policy);

  MinSizes min() const { return policy_.min; }
  // Other threads may call it, and min(), while one offers.
  uint64_t floor() const { return std::atomic_ref(floor_).load(std::memory_order_relaxed); }
  uint64_t best() const { return list_.empty() ? 0 : list_[0].edges(); }
  // By falling size; of equal ones, the earliest first.
  const std::vector<Leader>& list() const { return list_; }

  // Keeps the maximal biclique that `vertices`, all of `side`, span, if it is among the largest.
  // Returns the work done.
  uint64_t Offer(Side side, Vertices vertices);
  uint64_t Offer(const VertexSets& biclique);

  // Replaces the leaders that have an edge of `deleted` by their largest remains. If there would be
  // too many, raises the floor instead. The graph has changed already.
  void Repair(std::span<const Edge> deleted);
  // Takes over what was found in an earlier state of the graph, which has lost `deleted` since.
  void Adopt(std::span<const Leader> earlier, std::span<const Edge> deleted);

  // For a new search of the whole graph: the floor that the present leaders alone justify.
  void ResetFloor();
  void RaiseFloor(uint64_t floor) { SetFloor(floor > floor_ ? floor : floor_); }

  void Save(ArchiveWriter& out) const;
  void Restore(ArchiveReader& in);

 private:
  void SetFloor(uint64_t floor) { std::atomic_ref(floor_).store(floor, std::memory_order_relaxed); }
  void Keep(Leader leader);
  void OfferRemains(const Leader& leader, std::span<const Edge> deleted);
  void Split(const VertexSets& sides, std::span<const Edge> holes);

  const Graph& graph_;
  const Keys& keys_;
  Policy policy_;
  std::vector<Leader> list_;
  mutable uint64_t floor_ = 0;
};

}  // namespace biclique

// Keeps all (α,β)-cores of a bipartite graph current.
//
// A core that is not empty has α or β at most δ, so the layers up to δ of both sides hold them all
// (the shared computation of Liu et al.). One more is kept, to show when δ grows.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/archive.h"
#include "core/cores/demotion.h"
#include "core/cores/layer.h"
#include "core/cores/promotion.h"
#include "core/graph/graph.h"
#include "core/options.h"
#include "core/results.h"
#include "core/search/census.h"

namespace biclique {

class CoreIndex {
 public:
  // `graph` must outlive the index, which is unusable until Build or Restore. A smaller `label_gap`
  // only makes repairs fall back on peeling more often.
  explicit CoreIndex(const Graph& graph, int64_t label_gap = int64_t{1} << 32);
  CoreIndex(const CoreIndex&) = delete;
  CoreIndex& operator=(const CoreIndex&) = delete;

  void Build();
  // The same, polling `execution` between layers. If it fails, the index is unusable.
  absl::Status Build(const Execution& execution);
  // Changes `graph`, which is the index's own, and the index with it: edge by edge, or by building
  // anew where that is cheaper.
  void Update(Graph& graph, std::span<const Edge> inserted, std::span<const Edge> deleted);

  uint32_t degeneracy() const;
  size_t bytes() const;
  // Both bounds are at least 1.
  VertexSets Members(CoreBounds bounds) const;
  // See Engine::CoreNumbers.
  std::vector<CoreBounds> Numbers(VertexId vertex) const;
  // No biclique with `edge` and `min` sizes has more edges (the bicore upper bound).
  uint64_t BicliqueBound(Edge edge, MinSizes min) const;

  // Counts the core numbers above 0, in the layers up to δ.
  Census TakeCensus() const;

  void Save(ArchiveWriter& out) const;
  // The graph must have been restored.
  void Restore(ArchiveReader& in);

 private:
  uint32_t last_layer() const {
    return static_cast<uint32_t>(layers_.left().size()) + kFirstLayer - 1;
  }
  uint32_t Level(Side fixed, uint32_t k, VertexId vertex) const;

  void Reset();
  void Reserve();
  // Notes the new degree of an end of the changed edge.
  void Touch(VertexId vertex);
  void Insert(Edge edge);
  void Delete(Edge edge);
  void TrimRanks(VertexId free);
  // Gives each vertex its entries in the layers up to `last`.
  void SizeTables(uint32_t last);
  // Makes `last` the last layer, and peels the new ones.
  absl::Status SetLastLayer(uint32_t last, const Execution& execution = {});
  void Peel(Layer& layer);

  const Graph& graph_;
  const int64_t label_gap_;
  CoreTables tables_;
  BySide<std::vector<Layer>> layers_;  // By the fixed side.
  Promotion promotion_;
  Demotion demotion_;
  std::vector<uint32_t> counts_;
  size_t hopeless_above_ = 0;
  uint32_t skips_left_ = 0;
};

}  // namespace biclique

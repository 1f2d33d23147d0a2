// The indexes that one graph tracks, kept in step with it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/bicliques/biclique_index.h"
#include "core/bicliques/double_cover.h"
#include "core/cliques/clique_index.h"
#include "core/cores/core_index.h"
#include "core/engine.h"
#include "core/graph/named_graph.h"
#include "core/maximum/maximum_index.h"

namespace biclique {

// Each is null unless it is tracked. A call that fails changes neither them nor the graph.
class Indexes {
 public:
  // `named` must outlive them. They are unusable until Build or Restore.
  Indexes(const GraphOptions& options, const NamedGraph& named);

  absl::Status Build(const NamedGraph& named, const Budget& budget, const Execution& execution);
  // Applies the edges of `change` to the graph and to every index, and fills in the groups.
  absl::Status Apply(NamedGraph& named, Change& change, const Budget& budget,
                     const Execution& execution);

  void AddTo(EngineStats& stats) const;
  // `frozen` is the present state.
  Audit PrepareAudit(std::shared_ptr<const FrozenGraph> frozen) const;

  void Save(ArchiveWriter& out) const;
  void Restore(const NamedGraph& named, ArchiveReader& in);

  std::unique_ptr<DoubleCover> cover;  // For the bicliques of a general graph.
  std::unique_ptr<BicliqueIndex> bicliques;
  std::unique_ptr<CliqueIndex> cliques;
  std::unique_ptr<CoreIndex> cores;
  std::unique_ptr<MaximumIndex> maximum;

 private:
  GroupChange doubled_;  // The change in the cover.
};

}  // namespace biclique

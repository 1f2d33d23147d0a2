// The indexes of the families of groups that one graph tracks.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/bicliques/biclique_index.h"
#include "core/bicliques/double_cover.h"
#include "core/cliques/clique_index.h"
#include "core/stats.h"

namespace biclique {

// Each is null unless it is tracked.
class GroupIndexes {
 public:
  // `graph` and `keys` must outlive them. They are unusable until Build, Adopt or Restore.
  GroupIndexes(const GraphOptions& options, const Graph& graph, const Keys& keys);

  absl::Status Build(const Budget& budget, const Execution& execution);
  // From those of an equal graph, which are unusable afterwards.
  void Adopt(GroupIndexes& other);
  // Call it before the graph changes. Fills in the groups of `change`; on failure nothing has
  // changed, and it has none.
  absl::Status Apply(Change& change, const Budget& budget, const Execution& execution);

  // The groups of all families.
  uint64_t size() const;
  void AddTo(EngineStats& stats) const;

  void Save(ArchiveWriter& out) const;
  void Restore(ArchiveReader& in);

  std::unique_ptr<DoubleCover> cover;  // For the bicliques of a general graph.
  std::unique_ptr<BicliqueIndex> bicliques;
  std::unique_ptr<CliqueIndex> cliques;

 private:
  absl::Status ApplyToEach(Change& change, const Budget& budget, const Execution& execution);
  // What is left of `budget` for one family, if all count together.
  template <typename Other>
  Budget Beside(const std::unique_ptr<Other>& other, Budget budget) const;

  bool counted_together_;
  const Graph* graph_;
  const Keys* keys_;
  GroupChange doubled_;  // The change in the cover.
};

// Compares `kept`, the census of one family, with a new enumeration.
absl::StatusOr<IndexCheck> CheckFamily(Family family, const Census& kept,
                                       const GraphOptions& options, const Graph& graph,
                                       const Keys& keys, const Execution& execution);

}  // namespace biclique

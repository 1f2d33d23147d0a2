// The indexes that one graph tracks, all kept in step with it by the caller's thread. For
// programs of release 1.0.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/cores/core_index.h"
#include "core/frozen_graph.h"
#include "core/graph/named_graph.h"
#include "core/groups/group_indexes.h"
#include "core/maximum/maximum_index.h"

namespace biclique {

// Each is null unless it is tracked. A call that fails changes neither them nor the graph.
class Indexes : public GroupIndexes {
 public:
  // `named` must outlive them. They are unusable until Build or Restore.
  Indexes(const GraphOptions& options, const NamedGraph& named);

  absl::Status Build(const NamedGraph& named, const Budget& budget, const Execution& execution);
  // Applies the edges of `change` to the graph and to every index, and fills in the groups.
  absl::Status Apply(NamedGraph& named, Change& change, const Budget& budget,
                     const Execution& execution);

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): these cover all indexes.
  void AddTo(EngineStats& stats) const;
  // `frozen` is the present state.
  Audit PrepareAudit(std::shared_ptr<const FrozenGraph> frozen) const;

  void Save(ArchiveWriter& out) const;
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)
  void Restore(const NamedGraph& named, ArchiveReader& in);

  std::unique_ptr<CoreIndex> cores;
  std::unique_ptr<MaximumIndex> maximum;
};

}  // namespace biclique

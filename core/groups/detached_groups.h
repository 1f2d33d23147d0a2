// The groups of a copy of a graph, which the live indexes can adopt.
#pragma once

#include <memory>
#include <vector>

#include "core/graph/journal.h"
#include "core/groups/group_indexes.h"

namespace biclique {

// Not thread-safe. After a failed Build or MoveTo it is unusable.
class DetachedGroups {
 public:
  // `graph` and `labels` are snapshots. It is unusable until Build or MoveTo.
  DetachedGroups(const GraphOptions& options, Graph graph, Labels labels);
  DetachedGroups(const DetachedGroups&) = delete;
  DetachedGroups& operator=(const DetachedGroups&) = delete;

  absl::Status Build(const Budget& budget, const Execution& execution);
  // Changes the copy and its groups, or neither.
  absl::Status Apply(Edits edits, const Budget& budget, const Execution& execution);
  // Becomes the groups of another state of the graph: by its difference, or anew if that is large.
  absl::Status MoveTo(const GraphImage& image, const Budget& budget, const Execution& execution);

  const GraphOptions& options() const { return options_; }
  GroupIndexes& indexes() { return *indexes_; }

 private:
  // False if it gives up.
  bool Follow(const GraphImage& image, const Budget& budget, const Execution& execution);
  // The edges of one of the two graphs that the other lacks, going by the names of their ends.
  std::vector<Edge> OnlyIn(const Graph& one, const Graph& other, const Keys& their_keys) const;

  const GraphOptions options_;
  Graph graph_;
  Labels labels_;
  std::unique_ptr<GroupIndexes> indexes_;
};

}  // namespace biclique

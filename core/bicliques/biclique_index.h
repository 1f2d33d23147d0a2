// Keeps the maximal bicliques of a bipartite graph current.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/base/arena.h"
#include "core/bicliques/stepwise.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"
#include "core/options.h"
#include "core/search/census.h"
#include "core/search/neighbor_sums.h"
#include "core/search/plan.h"
#include "core/search/signature_set.h"

namespace biclique {

// Stores no biclique, only the signatures of both sides of each one that meets the minimum sizes.
class BicliqueIndex {
 public:
  // Both must outlive the index, which starts empty. The graph holds each biclique `copies`
  // times, and counts and budgets are in terms of one.
  BicliqueIndex(const Graph& graph, const Keys& keys, MinSizes min, uint32_t copies = 1);

  uint64_t size() const { return stored() / copies_; }
  size_t bytes() const { return sides_.bytes(); }
  size_t vertex_bytes() const { return neighbor_sums_.bytes(); }

  // Fills a new index from the graph.
  absl::Status Build(const Budget& budget, const Execution& execution);

  // Fills a new index from that of an equal graph, which is unusable afterwards.
  void Adopt(BicliqueIndex& other);

  // Call it before the graph changes. On failure nothing has changed. On success the members in
  // `change` live until the next call. `others` count towards the budget too.
  absl::Status Apply(std::span<const Edge> inserted, std::span<const Edge> deleted,
                     const Budget& budget, const Execution& execution, GroupChange& change,
                     const GroupChange& others = {});

  Census TakeCensus() const { return {size(), sides_.Digest()}; }
  // The census that a correct index of `graph` has.
  static absl::StatusOr<Census> Recount(const Graph& graph, const Keys& keys, MinSizes min,
                                        uint32_t copies, const Execution& execution);

  void Save(ArchiveWriter& out) const { sides_.Save(out); }
  // The graph must have been restored.
  void Restore(ArchiveReader& in);

 private:
  absl::Status BuildSides(const Budget& budget, const Execution& execution);
  // A guess, in steps of work, for a batch of so many edges.
  uint64_t RecomputingWork(uint64_t batch) const;
  // The same for the planned steps. A sample is taken only if they may cost more than `rival`.
  uint64_t StepsWork(uint64_t batch, uint64_t rival, const Execution& execution);
  // Leaves the sides in step with `change`, which is partial on failure.
  absl::Status FindChange(std::span<const Edge> inserted, std::span<const Edge> deleted,
                          const Budget& budget, const Execution& execution, GroupChange& change);
  // The same by enumerating. On failure the change is empty.
  absl::Status RecomputeChange(std::span<const Edge> inserted, std::span<const Edge> deleted,
                               const Budget& budget, Meter& meter, GroupChange& change);
  // Takes back the partial or whole `change`, and empties it.
  void Undo(GroupChange& change);
  uint64_t stored() const { return sides_.size() / 2; }
  void UpdateSides(std::span<const Group> groups, Operation operation);
  void Forget(GroupChange& change);

  const Graph& graph_;
  const Keys& keys_;
  const MinSizes min_;
  const uint32_t copies_;
  SignatureSet sides_;
  NeighborSums neighbor_sums_;
  Plan plan_;
  std::unique_ptr<Stepwise> stepwise_;
  Arena<VertexId> recomputed_members_;
  uint64_t enumeration_work_ = 0;          // Of the last one.
  std::optional<uint64_t> work_per_edge_;  // Of the steps of the last batch.
};

}  // namespace biclique

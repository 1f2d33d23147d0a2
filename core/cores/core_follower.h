// Answers questions about the cores at any moment of a graph, with no help from its writer.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/cores/core_index.h"
#include "core/graph/journal.h"
#include "core/stats.h"

namespace biclique {

// Keeps a CoreIndex on a copy of the graph, and brings it to a moment by repairing the net change
// or by building anew, whichever has been cheaper. A question that one pass of peeling answers
// sooner than that is answered by peeling. Thread-safe.
class CoreFollower {
 public:
  // That of the index. Unset if it has none.
  std::optional<uint64_t> age() const;
  size_t bytes() const { return bytes_; }

  absl::Status CatchUp(const Moment& moment, const Execution& execution);

  // Unset unless it takes no work.
  std::optional<uint32_t> KnownDegeneracy(const Moment& moment) const;
  uint32_t Degeneracy(const Moment& moment);
  // Both bounds are at least 1.
  VertexSets Members(const Moment& moment, CoreBounds bounds);

  // These two need the index, and wait for it. `vertex` has an edge.
  absl::StatusOr<std::vector<CoreBounds>> Numbers(const Moment& moment, VertexId vertex,
                                                  const Execution& execution);
  absl::StatusOr<IndexCheck> Check(const Moment& moment, const Execution& execution);

 private:
  struct Copy {
    explicit Copy(Graph forked) : graph(std::move(forked)), index(graph) {}
    Graph graph;
    CoreIndex index;
  };
  using Lock = std::unique_lock<std::mutex>;

  // The index is at `moment` while the lock is held.
  absl::StatusOr<Lock> LockAt(const Moment& moment, const Execution& execution);
  // The same, unless peeling is quicker: the lock is then not held.
  Lock LockIfQuick(const Moment& moment);

  // In seconds. Infinite if the index cannot be repaired.
  double RepairCost(const Moment& moment) const;
  double BuildCost(const Moment& moment) const;
  absl::Status MoveTo(const Moment& moment, const Execution& execution);
  void Repair(const Edits& edits);
  void NoteDegeneracy(const Moment& moment, uint32_t degeneracy);

  std::mutex index_mutex_;
  std::unique_ptr<Copy> copy_;
  // Of the recent repairs, with a guess to start from.
  double repair_seconds_ = 0.005;
  double repaired_edges_ = 100;
  double build_seconds_per_edge_ = 1e-6;

  static constexpr uint64_t kNoAge = ~uint64_t{0};
  std::atomic<uint64_t> age_ = kNoAge;
  std::atomic<size_t> bytes_ = 0;

  mutable std::mutex degeneracy_mutex_;
  uint64_t degeneracy_age_ = kNoAge;
  uint32_t degeneracy_ = 0;
};

// Compares `kept`, the census of an index of `graph`, with that of a new one.
absl::StatusOr<IndexCheck> CheckCores(const Census& kept, const Graph& graph,
                                      const Execution& execution);

}  // namespace biclique

// Keeps the maximal cliques of a general graph current (after IMCE).
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/base/workers.h"
#include "core/cliques/batch_view.h"
#include "core/cliques/edge_search.h"
#include "core/cliques/subsumed.h"
#include "core/options.h"
#include "core/search/census.h"

namespace biclique {

// Stores no clique, only the signature of each that has the minimum size.
class CliqueIndex {
 public:
  // `graph` and `keys` must outlive the index, which starts empty.
  CliqueIndex(const Graph& graph, const Keys& keys, uint32_t min_size);

  uint64_t size() const { return cliques_.size(); }
  size_t bytes() const { return cliques_.bytes(); }
  Census TakeCensus() const { return {size(), cliques_.Digest()}; }

  absl::Status Build(const Budget& budget, const Execution& execution);
  // Fills a new index from that of an equal graph, which is unusable afterwards.
  void Adopt(CliqueIndex& other) { cliques_ = std::move(other.cliques_); }

  // Call it before the graph changes, with edges in rising order and their lower end on the left.
  // On failure nothing has changed. The members in `change` live until the next call.
  absl::Status Apply(std::span<const Edge> inserted, std::span<const Edge> deleted,
                     const Budget& budget, const Execution& execution, GroupChange& change);
  // Takes back a successful Apply.
  void Undo(const GroupChange& change);

  void Save(ArchiveWriter& out) const { cliques_.Save(out); }
  void Restore(ArchiveReader& in) { cliques_.Restore(in); }

 private:
  struct Worker {
    EdgeSearch search;
    Collector out;
  };

  // What one kind of search finds, for all changed edges.
  enum class Part : uint8_t { kContaining, kExtended };

  void Find(Part part, When when, const Budget& budget, Meter& meter, GroupChange& change);
  void Update(std::span<const Group> groups, Operation operation);

  const Graph& graph_;
  const Keys& keys_;
  const uint32_t min_size_;
  SignatureSet cliques_;
  SubsumedLookup lookup_;
  uint64_t members_ = 0;  // In the change so far.
  BatchView view_;
  std::unique_ptr<Workers> workers_;
  std::vector<Worker> states_;
};

}  // namespace biclique

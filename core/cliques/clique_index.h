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
#include "core/graph/census.h"
#include "core/options.h"

namespace biclique {

// The change of a batch follows from the graph alone, so it stores nothing but a census.
class CliqueIndex {
 public:
  // `graph` and `keys` must outlive the index, which starts empty.
  CliqueIndex(const Graph& graph, const Keys& keys, uint32_t min_size);

  uint64_t size() const { return census_.count; }
  Census TakeCensus() const { return census_; }

  absl::Status Build(const Budget& budget, const Execution& execution);

  // Call it before the graph changes, with edges in rising order and their lower end on the left. It
  // changes nothing. The members in `change` live until the next call.
  absl::Status Find(std::span<const Edge> inserted, std::span<const Edge> deleted,
                    const Budget& budget, const Execution& execution, GroupChange& change);
  void Commit(const GroupChange& change);

  void Save(ArchiveWriter& out) const { out.Put(census_); }
  void Restore(ArchiveReader& in) { census_ = in.Get<Census>(); }

 private:
  struct Worker {
    EdgeSearch search;
    Collector out;
  };

  const Graph& graph_;
  const Keys& keys_;
  const uint32_t min_size_;
  Census census_;
  BatchView view_;
  std::unique_ptr<Workers> workers_;
  std::vector<Worker> states_;
};

}  // namespace biclique

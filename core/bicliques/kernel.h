// Enumerates the maximal bicliques of a matrix. Static queries and batch updates both end here.
//
// Each node of the search takes the form that costs least: lists (sparse_search.h), columns of
// several words (wide_search.h) or of one (bit_search.h).
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/base/workers.h"
#include "core/search/collector.h"
#include "core/search/matrix.h"

namespace biclique {

// Holds the memory that the threads of a team reuse from search to search.
class Kernel {
 public:
  explicit Kernel(int threads);
  ~Kernel();

  Workers& workers() { return workers_; }
  Collector& collector(size_t worker);

  // Delivers each maximal biclique of `matrix` that `search` asks for, once. Call it from inside
  // workers().For, as `worker`. Idle workers help with a large matrix.
  void Run(const Matrix& matrix, const Search& search, size_t worker);
  // The same from outside.
  void Run(const Matrix& matrix, const Search& search);

  // One share of a search that is spread over machines: delivers the results whose first column,
  // in the matrix's own order, is marked in `leads`. The matrix need only have the rows of those
  // columns. Runs on the calling thread, and takes no seeds.
  void RunShare(const Matrix& matrix, const Search& search, const std::vector<bool>& leads);

  // Frees the members of results that were delivered as Output::kKept.
  void Clear();

 private:
  struct Worker;

  Workers workers_;
  std::vector<std::unique_ptr<Worker>> states_;
};

}  // namespace biclique

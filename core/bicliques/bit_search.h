// The inner search for maximal bicliques, once at most 64 rows are left.
//
// A column is one machine word, a node of the search is two flat arrays of them, and each step is a
// vector pass over an array, in the best instruction set of this processor. The branching is that
// of MineLMBC and iMBEA: take a candidate column, keep its rows, absorb the candidates that have
// them all, and give up if an excluded column has them all. Narrowing the excluded columns
// before the candidates would give up sooner, but is slower in all.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/search/collector.h"
#include "core/types.h"

namespace biclique {

inline constexpr size_t kWordRows = 64;

struct BitColumn {
  uint64_t rows;
  VertexId vertex;
  bool is_seed;
};

struct BitMatrix {
  Vertices rows;  // By bit.
  std::span<const uint64_t> excluded;
  std::span<const BitColumn> candidates;
};

// Memory for the search to reuse.
struct BitScratch {
  std::vector<uint64_t> wide;
  std::vector<uint32_t> narrow;
};

// Reports each extension of the collector's path by candidates, a seed among them, that keeps two
// or more rows and is maximal in the matrix.
void SearchBits(const BitMatrix& matrix, BitScratch& scratch, Collector& out);

}  // namespace biclique

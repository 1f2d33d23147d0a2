// The search for maximal bicliques on columns of several words, for dense matrices and high minimum
// sizes.
//
// A branch is one pass of AND and population count over the columns, and branches as bit_search.h
// does. Where a large search is likely to follow, a node first becomes narrower (row_packer.h).
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/bicliques/bit_search.h"
#include "core/bicliques/row_packer.h"
#include "core/bicliques/wide_matrix.h"
#include "core/search/collector.h"

namespace biclique {

// Whether words are likely to beat lists on a matrix of these sizes.
bool PrefersWords(size_t rows, size_t columns, size_t entries);

// The same for a matrix that has no lists yet. `pairs` sums the squares of its rows' sizes.
bool RootPrefersWords(size_t rows, size_t columns, size_t entries, uint64_t pairs);

// Memory for one thread's searches to reuse.
struct WideScratch {
  struct Level {
    WideMatrix child;
    WideMatrix packed;
  };

  // Frees the levels if a search made them large.
  void Trim();

  std::vector<std::unique_ptr<Level>> levels;  // By depth.
  size_t most_words = 0;                       // On one path, since Trim.
  RowPacker packer;
  // Of the branch at hand: its rows, and the columns that keep enough of them.
  std::vector<uint64_t> rows;
  std::vector<RowClasses::Plane> planes;
  std::vector<RowPacker::Line> lines;
  std::vector<uint64_t> survivors;
  std::vector<BitColumn> bit_columns;
  BitScratch bits;
};

// Reports each extension of the collector's path by candidates that keeps two or more rows, is
// maximal in the matrix, and whose last candidate is from `first` to before `end`. Several threads
// may share `matrix`.
void SearchWide(const WideMatrix& matrix, size_t first, size_t end, WideScratch& scratch,
                Collector& out);

// Why a search stops whose nodes shrink too slowly to fit in memory.
absl::Status TooDense();

}  // namespace biclique

// The outer search for maximal bicliques, on sparse lists, while a node has more than 64 rows and
// few of its cells are entries.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/bicliques/bit_search.h"
#include "core/bicliques/wide_search.h"
#include "core/search/collector.h"
#include "core/search/matrix.h"

namespace biclique {

// A node of the search. Columns are numbered in branching order: the excluded ones, then the
// candidates by rising number of rows.
struct SparseNode {
  std::vector<VertexId> row_vertices;
  std::vector<VertexId> column_vertices;
  Lists rows;
  Lists columns;
  // Set for a column that equals an earlier one. Threads that share a root race to set them.
  mutable std::vector<uint8_t> repeats;
  uint32_t first_candidate = 0;
};

// One thread's search state. Finds the results with two or more rows.
class SparseSearch {
 public:
  // Reports all results that have `column` and no earlier one. Several threads may share `node`.
  void Branch(const SparseNode& node, uint32_t column, Collector& out) {
    room_ = (8 * node.rows.entries()) + (size_t{24} << 20);
    Branch(node, column, 0, out);
  }

  // Frees the nodes if a search made them large.
  void Trim();

  BitScratch& bit_scratch() { return wide_scratch_.bits; }
  WideScratch& wide_scratch() { return wide_scratch_; }

 private:
  // The columns that a branch keeps.
  struct Survivors {
    uint32_t candidates = 0;
    uint32_t size = 0;
    size_t entries = 0;
  };

  void Branch(const SparseNode& node, uint32_t column, size_t depth, Collector& out);
  // Adds `weight(i)` to the tally of each column of the i-th of `rows`. Returns those columns. It
  // skips a row of weight zero.
  template <typename Weight>
  std::span<const uint32_t> Tally(const SparseNode& node, std::span<const uint32_t> rows,
                                  Weight weight, Collector& out);
  // Extends the path by those of `touched` whose tally is `full`, unless one is excluded.
  bool Close(const SparseNode& node, uint32_t column, std::span<const uint32_t> touched,
             uint64_t full, Collector& out);
  void BranchIntoBits(const SparseNode& node, uint32_t column, bool sorted, Collector& out);
  // The rows, as bits, that are quicker to search for the other rows' columns than to go through.
  // They are too few to give a result a column by themselves.
  static uint64_t LongRows(const SparseNode& node, std::span<const uint32_t> rows,
                           const Collector& out);
  // Turns each tally into the column's number in the child plus one, or into zero if it has too
  // few rows. Gives no candidates if the child has no results.
  Survivors NumberSurvivors(uint32_t column, std::span<const uint32_t> touched,
                            const Collector& out);
  void BuildChild(const SparseNode& node, uint32_t column, Survivors kept, const Collector& out,
                  SparseNode& child);
  void BuildWideChild(const SparseNode& node, uint32_t column, Survivors kept,
                      const Collector& out);
  void ClearTallies(std::span<const uint32_t> touched);

  // Entries that the nodes on the path may still take. Only a large, nearly complete matrix, whose
  // bicliques are beyond counting, shrinks so slowly as to use them up.
  size_t room_ = 0;
  size_t largest_ = 0;             // The most entries of a node since Trim.
  std::vector<uint64_t> tallies_;  // By column; all zero between uses.
  std::vector<uint32_t> touched_;
  std::vector<uint64_t> order_;
  std::vector<uint64_t> excluded_;
  std::vector<BitColumn> candidates_;
  std::vector<std::unique_ptr<SparseNode>> nodes_;  // By depth.
  std::vector<VertexId> row_vertices_;
  WideMatrix wide_child_;
  WideScratch wide_scratch_;
};

}  // namespace biclique

// Looks for a large biclique by local moves, where a greedy guess fails.
//
// A move adds or drops the column that leaves the most edges, even if those are fewer than before.
// A column that has just moved stays put for a while, so that the walk leaves a local best.
#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/search/matrix.h"

namespace biclique {

// Holds memory to reuse from walk to walk.
class TabuSearch {
 public:
  // Gets columns that have enough rows, and returns the number of edges to beat from now on.
  using Found = absl::FunctionRef<uint64_t(Side, std::span<const uint32_t>)>;

  // Makes one short walk from a random column, on either side in turn. Returns the work done.
  uint64_t Walk(const BySide<Lists>& lists, MinSizes min, uint64_t to_beat, Found found);

 private:
  struct Row {
    uint32_t chosen = 0;  // How many of its columns are.
    uint32_t mixed = 0;   // Their exclusive or, which tells the column that it alone lacks.
  };
  struct Column {
    uint32_t tally = 0;
    uint32_t free_at = 0;  // The first move that may take it.
    bool chosen = false;
  };

  void Flip(uint32_t column, std::span<const uint32_t> its_rows);
  // Returns the rows that have all chosen columns. The tally of another column is then how many of
  // those it has, and that of a chosen one is how many rows lack only it.
  uint32_t Tally(const Lists& by_column, const Lists& by_row);

  std::minstd_rand random_;
  uint64_t walks_ = 0;
  uint64_t work_ = 0;
  std::vector<Row> rows_;
  std::vector<Column> columns_;
  std::vector<uint32_t> chosen_;
  uint32_t mixed_ = 0;
  std::vector<uint32_t> touched_;
};

}  // namespace biclique

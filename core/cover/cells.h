// The edges of a bipartite graph, with the vertices that have the same neighbours merged.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/graph/graph.h"

namespace biclique::cover {

// A biclique, as the numbers of its lines. Each side is in rising order.
using Block = BySide<std::vector<uint32_t>>;

// A line stands for equal vertices of one side, and a cell for all edges between two lines. Each
// cell is open or covered.
class Cells {
 public:
  // A cell, as one of its lines has it.
  struct Cell {
    uint32_t other : 31;
    uint32_t open : 1;
  };

  // All start as open.
  explicit Cells(const Graph& graph);

  size_t size() const { return sides_.left().cells.size(); }
  uint32_t lines(Side side) const { return static_cast<uint32_t>(sides_[side].members.size()); }
  Vertices Members(Side side, uint32_t line) const { return sides_[side].members[line]; }
  uint64_t Weight(Side side, uint32_t line) const { return sides_[side].weights[line]; }
  uint64_t Weight(Side side, std::span<const uint32_t> some) const;
  // In the order of the other lines.
  std::span<const Cell> Of(Side side, uint32_t line) const {
    const Lines& own = sides_[side];
    return {own.cells.data() + own.starts[line], own.cells.data() + own.starts[line + 1]};
  }
  // Null if the two lines have no edge.
  const Cell* Find(Side side, uint32_t line, uint32_t other) const {
    const std::span<const Cell> all = Of(side, line);
    const auto found =
        std::ranges::partition_point(all, [&](Cell one) { return one.other < other; });
    return found != all.end() && found->other == other ? &*found : nullptr;
  }

  // `group` has all of each line or nothing, as a maximal one does.
  Block BlockOf(const Group& group) const;
  // One line with all its neighbours.
  Block Star(Side side, uint32_t line) const;
  // The numbers of the block's cells, which are below size(), in rising order.
  std::vector<uint32_t> Numbers(const Block& block) const;
  uint64_t OpenEdges(const Block& block) const;
  void Cover(const Block& block);
  void OpenAll();

 private:
  struct Lines {
    std::vector<std::vector<VertexId>> members;
    std::vector<uint32_t> weights;
    std::vector<uint32_t> starts = {0};
    std::vector<Cell> cells;
  };

  // Calls `visit(line, place)` with the places in the `cells` of that side.
  void ForEachCell(const Block& block, Side side, auto visit) const;

  BySide<Lines> sides_;
  std::vector<uint32_t> line_of_;  // By VertexId. kNoVertex for all but a line's first member.
};

}  // namespace biclique::cover

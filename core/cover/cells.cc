#include "core/cover/cells.h"

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"

namespace biclique::cover {

Cells::Cells(const Graph& graph) : line_of_(graph.size(), kNoVertex) {
  absl::flat_hash_map<absl::Span<const VertexId>, uint32_t> by_neighbors;
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    const Vertices neighbors = graph.Neighbors(vertex);
    if (neighbors.empty()) continue;
    auto& members = sides_[graph.side(vertex)].members;
    const auto [found, is_new] =
        by_neighbors.try_emplace({neighbors.data(), neighbors.size()}, members.size());
    if (is_new) line_of_[vertex] = found->second;
    (is_new ? members.emplace_back() : members[found->second]).push_back(vertex);
  }
  for (Lines& side : sides_.values) {
    for (const std::vector<VertexId>& members : side.members) {
      for (const VertexId other : graph.Neighbors(members.front())) {
        if (line_of_[other] != kNoVertex) side.cells.push_back({line_of_[other], 1});
      }
      side.starts.push_back(static_cast<uint32_t>(side.cells.size()));
      side.weights.push_back(static_cast<uint32_t>(members.size()));
    }
  }
}

uint64_t Cells::Weight(Side side, std::span<const uint32_t> some) const {
  uint64_t weight = 0;
  for (const uint32_t line : some) weight += Weight(side, line);
  return weight;
}

Block Cells::BlockOf(const Group& group) const {
  Block block;
  for (const Side side : kSides) {
    for (const VertexId vertex : group[side]) {
      if (line_of_[vertex] != kNoVertex) block[side].push_back(line_of_[vertex]);
    }
    std::ranges::sort(block[side]);
  }
  return block;
}

Block Cells::Star(Side side, uint32_t line) const {
  Block star;
  star[side] = {line};
  for (const Cell cell : Of(side, line)) star[Opposite(side)].push_back(cell.other);
  return star;
}

void Cells::ForEachCell(const Block& block, Side side, auto visit) const {
  for (const uint32_t line : block[side]) {
    for (const uint32_t other : block[Opposite(side)])
      visit(line, static_cast<uint32_t>(Find(side, line, other) - sides_[side].cells.data()));
  }
}

std::vector<uint32_t> Cells::Numbers(const Block& block) const {
  std::vector<uint32_t> numbers;
  numbers.reserve(block.left().size() * block.right().size());
  ForEachCell(block, Side::kLeft, [&](uint32_t, uint32_t place) { numbers.push_back(place); });
  return numbers;
}

uint64_t Cells::OpenEdges(const Block& block) const {
  uint64_t edges = 0;
  ForEachCell(block, Side::kLeft, [&](uint32_t line, uint32_t place) {
    const Cell cell = sides_.left().cells[place];
    edges += cell.open * Weight(Side::kLeft, line) * Weight(Side::kRight, cell.other);
  });
  return edges;
}

void Cells::Cover(const Block& block) {
  for (const Side side : kSides)
    ForEachCell(block, side, [&](uint32_t, uint32_t place) { sides_[side].cells[place].open = 0; });
}

void Cells::OpenAll() {
  for (Lines& side : sides_.values) {
    for (Cell& cell : side.cells) cell.open = 1;
  }
}

}  // namespace biclique::cover

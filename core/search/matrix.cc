#include "core/search/matrix.h"

#include <algorithm>
#include <utility>

#include "core/search/vertex_marks.h"

namespace biclique {
namespace {

BySide<std::vector<uint32_t>> Degrees(const Matrix& matrix) {
  BySide<std::vector<uint32_t>> degrees;
  for (const Side side : kSides) {
    degrees[side].resize(matrix.vertices[side].size());
    for (const auto& entry : matrix.entries) ++degrees[side][entry[side]];
  }
  return degrees;
}

}  // namespace

std::vector<VertexId> CommonNeighbors(const Graph& graph, Vertices vertices, size_t known) {
  const VertexId fewest =
      std::ranges::min(vertices, {}, [&](VertexId vertex) { return graph.Degree(vertex); });
  std::vector<VertexId> common(graph.Neighbors(fewest).begin(), graph.Neighbors(fewest).end());
  for (const VertexId vertex : vertices) {
    if (common.size() <= known) break;
    if (vertex == fewest) continue;
    std::erase_if(common, [&](VertexId other) { return !graph.HasEdge(vertex, other); });
  }
  return common;
}

Matrix MatrixAround(const Graph& graph, MinSizes min,
                    const BySide<std::vector<VertexId>>& required) {
  // Scan the vertices of one side, and keep the neighbours that the other side allows.
  const Side scanned = required.left().empty() ? Side::kLeft : Side::kRight;
  const Side other = Opposite(scanned);
  Matrix matrix;
  std::vector<VertexId>& lines = matrix.vertices[scanned];
  if (required[other].empty()) {
    for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
      if (graph.side(vertex) == scanned && graph.Degree(vertex) >= min[other])
        lines.push_back(vertex);
    }
    matrix.entries.reserve(graph.edges());
  } else {
    lines = CommonNeighbors(graph, required[other]);
  }
  const bool restricted = !required[scanned].empty();
  std::vector<VertexId> allowed;
  if (restricted) allowed = CommonNeighbors(graph, required[scanned]);
  for (const VertexId vertex : required[scanned]) {
    if (!Contains(lines, vertex)) return {};
  }

  // A pass over the whole graph would miss the cache for the degree of each neighbour.
  std::vector<bool> weak(required[other].empty() && min[scanned] > 1 ? graph.size() : 0);
  for (VertexId vertex = 0; vertex < weak.size(); ++vertex) {
    weak[vertex] = graph.Degree(vertex) < min[scanned];
  }
  VertexNumbers numbers;
  numbers.Reserve(graph.size());
  BySide<uint32_t> entry = {};
  for (; entry[scanned] < lines.size(); ++entry[scanned]) {
    for (const VertexId neighbor : graph.Neighbors(lines[entry[scanned]])) {
      if (weak.empty() ? min[scanned] > 1 && graph.Degree(neighbor) < min[scanned] : weak[neighbor])
        continue;
      if (restricted && !Contains(allowed, neighbor)) continue;
      entry[other] = numbers.NumberIn(matrix.vertices[other], neighbor);
      matrix.entries.push_back(entry);
    }
  }
  return matrix;
}

void Peel(Matrix& matrix, MinSizes min) {
  if (min.left() <= 1 && min.right() <= 1) return;
  BySide<std::vector<uint32_t>> degrees = Degrees(matrix);
  const auto weak = [&](Side side, uint32_t vertex) {
    return degrees[side][vertex] < min[Opposite(side)];
  };
  std::vector<std::pair<Side, uint32_t>> dropped;
  for (const Side side : kSides) {
    for (uint32_t vertex = 0; vertex < degrees[side].size(); ++vertex) {
      if (degrees[side][vertex] > 0 && weak(side, vertex)) dropped.emplace_back(side, vertex);
    }
  }
  if (dropped.empty()) return;
  BySide<Lists> lists;
  for (const Side side : kSides) lists[side].Build(matrix, side);
  while (!dropped.empty()) {
    const auto [side, vertex] = dropped.back();
    dropped.pop_back();
    for (const uint32_t neighbor : lists[side][vertex]) {
      if (degrees[Opposite(side)][neighbor]-- == min[side]) {
        dropped.emplace_back(Opposite(side), neighbor);
      }
    }
  }
  std::erase_if(matrix.entries, [&](const BySide<uint32_t>& entry) {
    return weak(Side::kLeft, entry.left()) || weak(Side::kRight, entry.right());
  });
}

Side CheaperColumns(const Matrix& matrix) { return CheaperColumns(matrix, {1, 1}); }

Side CheaperColumns(const Matrix& matrix, MinSizes min) {
  const BySide<std::vector<uint32_t>> degrees = Degrees(matrix);
  BySide<double> cost = {};
  for (const Side side : kSides) {
    uint64_t paths = 0;
    for (const uint64_t degree : degrees[Opposite(side)]) paths += degree * degree;
    cost[side] = static_cast<double>(paths) * ColumnPenalty(min[side]);
  }
  return cost.left() < cost.right() ? Side::kLeft : Side::kRight;
}

}  // namespace biclique

// A part of a bipartite graph, renumbered for searching.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/graph/graph.h"
#include "core/types.h"

namespace biclique {

struct Matrix {
  // The vertex that each local number stands for.
  BySide<std::vector<VertexId>> vertices;
  // The edges, in local numbers.
  std::vector<BySide<uint32_t>> entries;

  void Clear() {
    vertices.left().clear();
    vertices.right().clear();
    entries.clear();
  }
};

// The part of `graph` that holds the maximal bicliques with all the `required` vertices. Its own
// maximal bicliques of `min` sizes are exactly those.
Matrix MatrixAround(const Graph& graph, MinSizes min,
                    const BySide<std::vector<VertexId>>& required = {});

// Repeatedly drops the edges of vertices with too few to be in a biclique of `min` sizes.
void Peel(Matrix& matrix, MinSizes min);

// The side to branch on: the one with fewer two-step paths between its vertices.
Side CheaperColumns(const Matrix& matrix);
// The same under minimum sizes.
Side CheaperColumns(const Matrix& matrix, MinSizes min);
// How much dearer a side is to branch on for having this minimum size. A search passes through all
// groups with too few columns, but never visits one with too few rows.
constexpr double ColumnPenalty(double min_size) { return min_size * min_size * min_size; }

// The vertices that are adjacent to all of `vertices`, which is not empty, in rising order. The
// caller may know that there are at least `known`.
std::vector<VertexId> CommonNeighbors(const Graph& graph, Vertices vertices, size_t known = 0);

// For each local number of one side, a list of local numbers of the other.
class Lists {
 public:
  size_t size() const { return starts_.size() - 1; }
  size_t entries() const { return starts_.back(); }
  std::span<const uint32_t> operator[](size_t list) const {
    return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
  }

  // Sorts pairs into `lists` lists, keeping their order. `for_each(add)` calls `add(list, item)`
  // for each pair; it runs twice.
  template <typename ForEach>
  void Build(size_t lists, ForEach for_each) {
    starts_.assign(lists + 2, 0);
    uint32_t* starts = starts_.data();
    for_each([starts](uint32_t list, uint32_t) { ++starts[list + 2]; });
    for (size_t i = 2; i < lists + 2; ++i) starts[i] += starts[i - 1];
    if (items_.size() < starts_.back()) items_.resize(starts_.back());
    uint32_t* items = items_.data();
    for_each([=](uint32_t list, uint32_t item) { items[starts[list + 1]++] = item; });
    starts_.pop_back();
  }

  void Build(const Matrix& matrix, Side side) {
    Build(matrix.vertices[side].size(), [&](auto add) {
      for (const auto& entry : matrix.entries) add(entry[side], entry[Opposite(side)]);
    });
  }

  // Becomes the transpose of `other`, whose items are below `lists`. Each list is in rising order.
  void Transpose(const Lists& other, size_t lists) {
    Build(lists, [&](auto add) {
      for (uint32_t list = 0; list < other.size(); ++list) {
        for (const uint32_t item : other[list]) add(item, list);
      }
    });
  }

  // To build list by list: Clear, then for each list write to Open(most) and call Close(size).
  void Clear() { starts_.assign(1, 0); }
  uint32_t* Open(size_t most) {
    if (items_.size() < entries() + most) items_.resize(2 * (entries() + most));
    return items_.data() + entries();
  }
  void Close(size_t size) { starts_.push_back(static_cast<uint32_t>(entries() + size)); }

 private:
  std::vector<uint32_t> starts_ = {0};
  std::vector<uint32_t> items_;
};

}  // namespace biclique

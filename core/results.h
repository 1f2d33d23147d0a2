// Answers about cores and largest bicliques.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/types.h"

namespace biclique {

// In the (α,β)-core every left vertex has at least α neighbours, and every right one at least β.
struct CoreBounds {
  uint32_t alpha;
  uint32_t beta;
  friend bool operator==(const CoreBounds&, const CoreBounds&) = default;
};

using VertexSets = BySide<std::vector<VertexId>>;

// A maximal biclique that owns its names. The default value stands for none.
struct NamedBiclique {
  std::vector<std::string> left;
  std::vector<std::string> right;
  GroupId id = {};

  uint64_t edges() const { return uint64_t{left.size()} * right.size(); }
};

// The maximal bicliques with the most edges, as far as a search got.
struct Largest {
  // By falling number of edges. Empty if none meets the minimum sizes, or none is known yet.
  std::vector<NamedBiclique> bicliques;
  // No biclique outside the list has more edges than one in it, nor is any missing from a list
  // that is shorter than was asked for.
  bool exact = true;
  // No biclique that meets the conditions has more edges.
  uint64_t upper_bound = 0;
};

}  // namespace biclique

// Finds the sets of items that many baskets have.
//
// The items are numbered from the rarest one up. The baskets of a set's first item become bits, and
// the set grows by intersecting those.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/meter.h"
#include "core/graph/graph.h"

namespace biclique::rules {

// A tree in which each set is the child of the set without its last item.
struct Itemsets {
  struct Node {
    uint32_t item;
    uint32_t count;
    uint32_t first_child = 0;
    uint32_t children = 0;
  };

  // In the order of their items.
  std::span<const Node> Children(const Node& node) const {
    return std::span(nodes).subspan(node.first_child, node.children);
  }
  const Node& Single(uint32_t item) const { return nodes[item + 1]; }

  std::vector<VertexId> items;  // By number.
  std::vector<Node> nodes;      // The first is the empty set.
};

struct ItemsetLimits {
  uint64_t min_count;
  uint32_t max_items;
  uint64_t max_itemsets;
};

// The sets of `items`, which are right vertices. If there are too many, RESOURCE_EXHAUSTED names a
// count that would fit.
absl::StatusOr<Itemsets> MineItemsets(const Graph& graph, std::vector<VertexId> items,
                                      const ItemsetLimits& limits, Meter& meter);

}  // namespace biclique::rules

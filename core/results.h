// Answers about cores, largest bicliques, covers and rules.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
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

// One biclique of a cover. The names are in order.
struct CoverGroup {
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  uint64_t new_edges = 0;  // Those that no earlier group has.
};

struct CoverTotal {
  uint64_t groups = 0;
  uint64_t covered = 0;
  uint64_t edges = 0;  // Of the graph.
  // Of a whole cover: none has fewer groups.
  std::optional<uint64_t> lower_bound = {};
  // With minimum sizes, if it is known: the edges that are in no biclique of those sizes.
  std::optional<uint64_t> uncoverable = {};
  // The time or the work ran out before the groups covered what was asked for.
  bool truncated = false;

  // Whether it is a whole cover, and proved to be the smallest.
  bool exact() const { return !truncated && lower_bound == groups; }
};

struct RuleTotal {
  uint64_t rules = 0;
  std::vector<std::string> unknown = {};  // The items that the query names, and no basket has.
};

// Baskets that have all items of the antecedent tend to have the consequent. It owns no names.
struct Rule {
  std::span<const std::string_view> antecedent = {};  // In order.
  std::string_view consequent = {};
  // The baskets with both parts, those with each part, and all.
  uint64_t count = 0;
  uint64_t antecedent_count = 0;
  uint64_t consequent_count = 0;
  uint64_t baskets = 0;

  double support() const { return static_cast<double>(count) / static_cast<double>(baskets); }
  double confidence() const {
    return static_cast<double>(count) / static_cast<double>(antecedent_count);
  }
  // The confidence, divided by the consequent's share of all baskets.
  double lift() const {
    return static_cast<double>(count * baskets) /
           static_cast<double>(antecedent_count * consequent_count);
  }
};

}  // namespace biclique

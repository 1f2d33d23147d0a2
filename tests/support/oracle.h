// Slow, plain answers to compare the engine with. Shares no code with core/.
#pragma once

#include <compare>
#include <cstddef>
#include <set>
#include <string>
#include <utility>

namespace biclique::oracle {

using Names = std::set<std::string>;
using Edges = std::set<std::pair<std::string, std::string>>;

struct Group {
  Names left;
  Names right;
  friend auto operator<=>(const Group&, const Group&) = default;
};
using Groups = std::set<Group>;

// The consensus method: closes the left vertices' neighbourhoods under intersection.
Groups MaximalBicliques(const Edges& edges, size_t min_left = 1, size_t min_right = 1);

// For the next three, `edges` has both directions of each edge. A clique has only a left side, and
// a biclique has its lesser side on the left.
//
// Grows every clique, vertex by vertex, and keeps those that nothing extends.
Groups MaximalCliques(const Edges& edges, size_t min_size = 2);
Groups GeneralBicliques(const Edges& edges, size_t min_size = 1);
bool IsClique(const Edges& edges, const Names& vertices);

// Drops vertices with too few neighbours until none is left to drop.
Group Core(const Edges& edges, size_t alpha, size_t beta);

// Whether every left vertex of `group` has an edge to every right one.
bool IsBiclique(const Edges& edges, const Group& group);

// The groups of `a` that are not in `b`.
Groups Minus(const Groups& a, const Groups& b);

}  // namespace biclique::oracle

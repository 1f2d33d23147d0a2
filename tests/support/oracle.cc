#include "tests/support/oracle.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <vector>

namespace biclique::oracle {

Groups MaximalBicliques(const Edges& edges, size_t min_left, size_t min_right) {
  std::map<std::string, Names> neighbors;
  for (const auto& [left, right] : edges) neighbors[left].insert(right);

  std::set<Names> closed;
  for (const auto& [left, row] : neighbors) {
    std::set<Names> more = {row};
    for (const Names& known : closed) {
      Names common;
      std::ranges::set_intersection(known, row, std::inserter(common, common.end()));
      if (!common.empty()) more.insert(std::move(common));
    }
    closed.merge(more);
  }

  Groups groups;
  for (const Names& right : closed) {
    Names left;
    for (const auto& [name, row] : neighbors) {
      if (std::ranges::includes(row, right)) left.insert(name);
    }
    if (left.size() >= min_left && right.size() >= min_right) groups.insert({left, right});
  }
  return groups;
}

Groups MaximalCliques(const Edges& edges, size_t min_size) {
  std::map<std::string, Names> neighbors;
  for (const auto& [a, b] : edges) neighbors[a].insert(b);
  // Each clique, with the vertices that are adjacent to all of it.
  std::vector<std::pair<Names, Names>> open;
  open.reserve(neighbors.size());
  for (const auto& [vertex, row] : neighbors) open.emplace_back(Names{vertex}, row);
  Groups groups;
  while (!open.empty()) {
    const auto [clique, common] = std::move(open.back());
    open.pop_back();
    if (common.empty() && clique.size() >= min_size) groups.insert({clique, {}});
    for (auto next = common.upper_bound(*clique.rbegin()); next != common.end(); ++next) {
      auto& [larger, fewer] = open.emplace_back(clique, Names());
      larger.insert(*next);
      for (const std::string& vertex : neighbors[*next]) {
        if (common.contains(vertex)) fewer.insert(vertex);
      }
    }
  }
  return groups;
}

Groups GeneralBicliques(const Edges& edges, size_t min_size) {
  Groups groups = MaximalBicliques(edges, min_size, min_size);
  std::erase_if(groups, [](const Group& group) { return group.right < group.left; });
  return groups;
}

bool IsClique(const Edges& edges, const Names& vertices) {
  return std::ranges::all_of(vertices, [&](const std::string& a) {
    return std::ranges::all_of(
        vertices, [&](const std::string& b) { return a == b || edges.contains({a, b}); });
  });
}

Group Core(const Edges& edges, size_t alpha, size_t beta) {
  Edges rest = edges;
  for (size_t dropped = 1; dropped > 0;) {
    std::map<std::string, size_t> left;
    std::map<std::string, size_t> right;
    for (const auto& edge : rest) {
      ++left[edge.first];
      ++right[edge.second];
    }
    dropped = std::erase_if(rest, [&](const auto& edge) {
      return left[edge.first] < alpha || right[edge.second] < beta;
    });
  }
  Group core;
  for (const auto& [left, right] : rest) {
    core.left.insert(left);
    core.right.insert(right);
  }
  return core;
}

bool IsBiclique(const Edges& edges, const Group& group) {
  for (const std::string& left : group.left) {
    for (const std::string& right : group.right) {
      if (!edges.contains({left, right})) return false;
    }
  }
  return true;
}

Groups Minus(const Groups& a, const Groups& b) {
  Groups rest;
  std::ranges::set_difference(a, b, std::inserter(rest, rest.end()));
  return rest;
}

}  // namespace biclique::oracle

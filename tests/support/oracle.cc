#include "tests/support/oracle.h"

#include <algorithm>
#include <iterator>
#include <map>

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

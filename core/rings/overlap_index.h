// Finds the blocks that one may overlap, without looking at all of them.
#pragma once

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/results.h"

namespace biclique::rings {

template <typename Value>
class OverlapIndex {
 public:
  void Add(const VertexSets& members, Value value) {
    for (const VertexId vertex : members.right()) by_vertex_[vertex].push_back(value);
  }

  // Those that share a right vertex with `members`, each once.
  std::vector<Value> Near(const VertexSets& members) const {
    std::vector<Value> values;
    for (const VertexId vertex : members.right()) {
      const auto found = by_vertex_.find(vertex);
      if (found != by_vertex_.end())
        values.insert(values.end(), found->second.begin(), found->second.end());
    }
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
  }

 private:
  absl::flat_hash_map<VertexId, std::vector<Value>> by_vertex_;
};

}  // namespace biclique::rings

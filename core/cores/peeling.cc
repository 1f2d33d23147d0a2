#include "core/cores/peeling.h"

#include <numeric>
#include <vector>

namespace biclique {
namespace {

class Peeler {
 public:
  explicit Peeler(const Graph& graph) : graph_(graph), degrees_(graph.size()), left_(graph.size()) {
    std::iota(left_.begin(), left_.end(), 0);
    for (const VertexId vertex : left_) degrees_[vertex] = graph.Degree(vertex);
  }

  // Shrinks the current core to one with bounds that are no lower, and returns its members.
  Vertices Tighten(CoreBounds bounds) {
    const auto bound = [&](VertexId vertex) {
      return graph_.side(vertex) == Side::kLeft ? bounds.alpha : bounds.beta;
    };
    const auto weak = [&](VertexId vertex) { return degrees_[vertex] < bound(vertex); };
    std::vector<VertexId> dropped;
    for (const VertexId vertex : left_) {
      if (weak(vertex)) dropped.push_back(vertex);
    }
    while (!dropped.empty()) {
      const VertexId vertex = dropped.back();
      dropped.pop_back();
      for (const VertexId neighbor : graph_.Neighbors(vertex)) {
        if (degrees_[neighbor]-- == bound(neighbor)) dropped.push_back(neighbor);
      }
    }
    std::erase_if(left_, weak);
    return left_;
  }

 private:
  const Graph& graph_;
  std::vector<uint32_t> degrees_;
  std::vector<VertexId> left_;
};

}  // namespace

VertexSets PeelCore(const Graph& graph, CoreBounds bounds) {
  Peeler peeler(graph);
  VertexSets members;
  for (const VertexId vertex : peeler.Tighten(bounds))
    members[graph.side(vertex)].push_back(vertex);
  return members;
}

uint32_t Degeneracy(const Graph& graph) {
  Peeler peeler(graph);
  uint32_t k = 0;
  while (!peeler.Tighten({k + 1, k + 1}).empty()) ++k;
  return k;
}

}  // namespace biclique

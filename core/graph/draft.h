// An image of a graph that is being turned into the image of another time.
#pragma once

#include <memory>
#include <string_view>

#include "core/graph/image.h"

namespace biclique {

// A vertex without edges keeps its name until its id or its name is needed again.
struct Draft {
  explicit Draft(const GraphImage& from)
      : graph(from.graph.Fork()),
        labels(from.labels.Fork()),
        names(from.names.Fork(labels)),
        times(from.times.Fork()) {}

  // Gives a name to an id that has no edges.
  void Add(VertexId vertex, Side side, std::string_view text) {
    if (vertex < labels.size()) {
      const NameTable::Name former(graph.side(vertex), labels.Name(vertex));
      if (names.Find(former) == vertex) names.Erase(former);
      labels.Clear(vertex);
    }
    graph.AddVertex(vertex, side);
    labels.Set(vertex, side, text);
    const NameTable::Name name(side, text);
    names.Erase(name);
    names.FindOrAdd(name, [vertex] { return vertex; });
  }

  std::shared_ptr<const GraphImage> Finish() {
    return std::make_shared<const GraphImage>(graph, labels, names, &times);
  }

  Graph graph;
  Labels labels;
  NameTable names;
  EdgeTimes times;
};

}  // namespace biclique

// A graph with its names, as it was at one time.
#pragma once

#include <optional>
#include <string_view>
#include <utility>

#include "core/graph/edge_times.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"
#include "core/graph/name_table.h"

namespace biclique {

// Its parts are snapshots, so any number of threads may read or fork them.
struct GraphImage {
  // Takes snapshots of them all.
  GraphImage(Graph& live_graph, Labels& live_labels, NameTable& live_names,
             EdgeTimes* live_times = nullptr)
      : graph(live_graph.Snapshot()),
        labels(live_labels.Snapshot()),
        names(live_names.Snapshot(labels)),
        times(live_times != nullptr ? live_times->Snapshot() : EdgeTimes()) {}
  GraphImage(const GraphImage&) = delete;
  GraphImage& operator=(const GraphImage&) = delete;

  // Unset unless the vertex has an edge. Takes constant time.
  std::optional<VertexId> Find(Side side, std::string_view name) const {
    const std::optional<VertexId> vertex = names.Find({side, name});
    return vertex && graph.Degree(*vertex) > 0 ? vertex : std::nullopt;
  }

  const Graph graph;
  const Labels labels;
  const NameTable names;
  const EdgeTimes times;  // Empty in a graph without times.
};

}  // namespace biclique

#include "core/cliques/enumerate.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/base/workers.h"
#include "core/cliques/bron_kerbosch.h"
#include "core/search/matrix.h"
#include "core/search/vertex_marks.h"

namespace biclique {
namespace {

// A subgraph, renumbered in the order of peeling by least degree.
struct Ordered {
  std::vector<VertexId> vertices;
  Lists later;
  Lists earlier;
};

// The vertices by when peeling removes them (Batagelj and Zaveršnik).
std::vector<uint32_t> PeelingPositions(const Lists& neighbors) {
  const size_t size = neighbors.size();
  std::vector<uint32_t> degrees(size);
  std::vector<uint32_t> starts(size + 2);
  for (size_t v = 0; v < size; ++v) ++starts[(degrees[v] = neighbors[v].size()) + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<uint32_t> positions(size);
  std::vector<uint32_t> order(size);
  for (uint32_t v = 0; v < size; ++v) order[positions[v] = starts[degrees[v] + 1]++] = v;
  for (size_t i = 0; i < size; ++i) {
    const uint32_t vertex = order[i];
    for (const uint32_t other : neighbors[vertex]) {
      if (degrees[other] <= degrees[vertex]) continue;
      const uint32_t first = order[starts[degrees[other]--]++];
      std::swap(order[positions[other]], order[positions[first]]);
      std::swap(positions[other], positions[first]);
    }
  }
  return positions;
}

// `vertices` is in rising order.
Ordered Order(const Graph& graph, const std::vector<VertexId>& vertices) {
  const bool all = vertices.size() == graph.size();
  Lists neighbors;
  for (const VertexId vertex : vertices) {
    uint32_t* items = neighbors.Open(graph.Degree(vertex));
    size_t size = 0;
    for (const VertexId other : graph.Neighbors(vertex)) {
      const auto number = static_cast<uint32_t>(all ? other : LowerBound(vertices, other));
      if (number < vertices.size() && vertices[number] == other) items[size++] = number;
    }
    neighbors.Close(size);
  }
  const std::vector<uint32_t> positions = PeelingPositions(neighbors);
  Ordered ordered;
  ordered.vertices.resize(vertices.size());
  for (size_t v = 0; v < vertices.size(); ++v) ordered.vertices[positions[v]] = vertices[v];
  ordered.later.Build(vertices.size(), [&](auto add) {
    for (size_t v = 0; v < vertices.size(); ++v) {
      for (const uint32_t other : neighbors[v]) {
        if (positions[other] > positions[v]) add(positions[v], positions[other]);
      }
    }
  });
  ordered.earlier.Transpose(ordered.later, vertices.size());
  return ordered;
}

struct Worker {
  // Reports the cliques whose first vertex is `first`.
  void Search(const Ordered& graph, uint32_t first) {
    const Vertices later = graph.later[first];
    out.Push(graph.vertices[first]);
    if (out.path().size + later.size() < out.min_columns()) return;
    if (later.empty()) {
      if (graph.earlier[first].empty()) EmitClique(out);
      return;
    }
    marks.Reserve(graph.vertices.size());
    uint32_t* bits = AtLeast(bit_of, graph.vertices.size());
    candidates.clear();
    for (const uint32_t vertex : later) {
      bits[vertex] = static_cast<uint32_t>(candidates.size());
      candidates.push_back(graph.vertices[vertex]);
    }
    marks.Add(later);
    VertexId* matches = AtLeast(match_memory, later.size() + VertexMarks::kSlack);
    const auto candidates_after = [&](uint32_t vertex) {
      out.Owe(20 + graph.later[vertex].size());
      return Vertices(matches, marks.Filter(graph.later[vertex], matches));
    };
    problem.Reset(candidates);
    bool covered = false;
    for (const uint32_t vertex : graph.earlier[first]) {
      const Vertices adjacent = candidates_after(vertex);
      covered = adjacent.size() == later.size();
      if (covered) break;
      if (adjacent.empty()) continue;
      const size_t row = problem.rows();
      problem.GrowTo(row + 1);
      for (const uint32_t other : adjacent) problem.Connect(row, bits[other]);
    }
    for (const uint32_t vertex : later.first(covered ? 0 : later.size())) {
      for (const uint32_t other : candidates_after(vertex)) {
        problem.Connect(bits[vertex], bits[other]);
        problem.Connect(bits[other], bits[vertex]);
      }
    }
    marks.Clear(later);
    if (!covered) problem.Solve(out);
  }

  Collector out;
  CliqueProblem problem;
  VertexMarks marks;
  std::vector<uint32_t> bit_of;
  std::vector<VertexId> candidates;
  std::vector<VertexId> match_memory;
};

}  // namespace

absl::Status EnumerateCliques(const CliqueQuery& query, int threads, Meter& meter, Output output,
                              FoundVisitor visit) {
  const Graph& graph = query.graph;
  std::vector<VertexId> vertices;
  if (query.required.empty()) {
    vertices.resize(graph.size());
    std::iota(vertices.begin(), vertices.end(), 0);
  } else {
    for (const VertexId a : query.required) {
      for (const VertexId b : query.required) {
        if (a < b && !graph.HasEdge(a, b)) return absl::OkStatus();
      }
    }
    vertices = CommonNeighbors(graph, query.required);
  }
  const Ordered ordered = Order(graph, vertices);

  const OneAtATime deliver(meter, visit);
  const Search search = {query.keys, meter, {query.min_size, 0}, output, deliver, Side::kLeft};
  Workers workers(threads);
  std::vector<Worker> states(workers.size());
  // The late vertices are the heavy ones, so each run takes vertices from all over the order.
  const size_t runs = std::clamp<size_t>(vertices.size(), 1, 128 * workers.size());
  workers.For(runs, [&](size_t worker, size_t run) {
    Collector& out = states[worker].out;
    out.Begin(search, worker, query.required.size() + vertices.size());
    for (const VertexId vertex : query.required) out.Push(vertex);
    if (vertices.empty()) EmitClique(out);
    const Collector::Path path = out.path();
    for (size_t first = run; first < vertices.size() && out.Spend(10); first += runs) {
      states[worker].Search(ordered, static_cast<uint32_t>(first));
      out.Rewind(path);
    }
    out.End();
    return !meter.stopped();
  });
  return meter.status();
}

}  // namespace biclique

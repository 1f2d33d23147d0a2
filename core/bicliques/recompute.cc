#include "core/bicliques/recompute.h"

#include <algorithm>
#include <vector>

#include "core/base/status_macros.h"
#include "core/bicliques/enumerate.h"
#include "core/search/signature_set.h"
#include "core/search/vertex_marks.h"

namespace biclique {
namespace {

// The vertices of `graph` with just the edges `edges`.
Graph GraphOf(const Graph& graph, std::span<const Edge> edges) {
  Graph result;
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    result.AddVertex(vertex, graph.side(vertex));
  }
  result.Update(edges, {});
  return result;
}

Matrix MatrixAfter(const RecomputeInput& input) {
  Graph after = GraphOf(input.graph, {});
  for (VertexId vertex = 0; vertex < after.size(); ++vertex) {
    after.RestoreNeighbors(vertex, input.graph.Neighbors(vertex));
  }
  after.Update(input.inserted, input.deleted);
  return MatrixAround(after, input.min);
}

// Every biclique that comes or goes has an end of a changed edge, so on either side it has such an
// end or a neighbour of one.
std::vector<bool> NearTheBatch(const RecomputeInput& input) {
  std::vector<bool> touched(input.graph.size());
  for (const std::span<const Edge> edges : {input.inserted, input.deleted}) {
    for (const Edge edge : edges) touched[edge.left] = touched[edge.right] = true;
  }
  std::vector<bool> near = touched;
  for (VertexId vertex = 0; vertex < touched.size(); ++vertex) {
    if (!touched[vertex]) continue;
    for (const VertexId neighbor : input.graph.Neighbors(vertex)) near[neighbor] = true;
  }
  return near;
}

bool HasEdgeOf(const Graph& graph, const Group& group, VertexMarks& marks) {
  if (graph.edges() == 0) return false;
  marks.Add(group.right());
  const bool has = std::ranges::any_of(group.left(), [&](VertexId vertex) {
    return std::ranges::any_of(graph.Neighbors(vertex), [&](VertexId v) { return marks.Has(v); });
  });
  marks.Clear(group.right());
  return has;
}

}  // namespace

absl::Status Recompute(const RecomputeInput& input, const Budget& budget, Kernel& kernel,
                       Meter& meter, Arena<VertexId>& members, GroupChange& change) {
  Enumeration before(MatrixAround(input.graph, input.min), input.keys, input.min);
  Enumeration after(MatrixAfter(input), input.keys, input.min);
  // Both must pick the same bicliques, so they branch on the same side.
  if (input.inserted.size() > input.deleted.size()) {
    before.set_columns(after.columns());
  } else {
    after.set_columns(before.columns());
  }
  const std::vector<bool> near = NearTheBatch(input);
  before.RestrictTo([&](VertexId vertex) { return near[vertex]; });
  after.RestrictTo([&](VertexId vertex) { return near[vertex]; });

  SignatureSet lost;
  const auto for_each = [&](const Enumeration& enumeration, auto visit) {
    return enumeration.Run(kernel, meter, Output::kPassing, [&](auto run, uint64_t) {
      absl::Status status;
      lost.Prefetching(
          run.size(), [&](size_t i) { return run[i].ToGroup().signature; },
          [&](size_t i, Signature) { status.Update(visit(run[i].ToGroup())); });
      return status;
    });
  };
  uint64_t member_count = 0;
  const auto keep = [&](Group group, std::vector<Group>& groups) {
    group.left_data = members.Copy(group.left()).data();
    group.right_data = members.Copy(group.right()).data();
    groups.push_back(group);
    member_count += group.size();
    return CheckChange(budget, change.size() / input.copies, member_count / input.copies);
  };

  BICLIQUE_TRY(for_each(before, [&](const Group& group) {
    lost.Insert(group.signature);
    return absl::OkStatus();
  }));
  BICLIQUE_TRY(for_each(after, [&](const Group& group) {
    return lost.Erase(group.signature) ? absl::OkStatus() : keep(group, change.added);
  }));
  if (lost.size() == 0) return absl::OkStatus();
  BICLIQUE_TRY(CheckChange(budget, (change.size() + lost.size()) / input.copies, 0));

  const Graph deleted = GraphOf(input.graph, input.deleted);
  VertexMarks marks;
  marks.Reserve(deleted.size());
  return for_each(before, [&](const Group& group) {
    if (!lost.Contains(group.signature)) return absl::OkStatus();
    return keep(group, HasEdgeOf(deleted, group, marks) ? change.broken : change.subsumed);
  });
}

}  // namespace biclique

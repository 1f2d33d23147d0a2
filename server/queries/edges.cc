// The calls that stream edges.
#include <set>

#include "core/graph_diff.h"
#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/queries/queries.h"

namespace biclique::server {
namespace {

// Sends the updates that `list` visits, at the client's pace, in at least one response.
template <typename Response>
absl::Status SendUpdates(const HostedGraph& graph, uint64_t revision, const Caller& caller,
                         Sink& sink, absl::FunctionRef<absl::Status(EdgeVisitor)> list) {
  constexpr size_t kResponseBytes = size_t{1} << 20;
  constexpr size_t kFramingBytes = 24;
  const bool general = IsGeneral(graph.state()->info());
  Response response;
  response.set_revision(revision);
  size_t bytes = 0;
  BICLIQUE_TRY(list([&](const EdgeUpdate& edge) {
    v1::EdgeUpdate& copy = *response.add_edges();
    copy.mutable_left()->assign(edge.left);
    copy.mutable_right()->assign(edge.right);
    // As the stored edges have them.
    if (general && edge.time != kNoTime && edge.right < edge.left)
      copy.mutable_left()->swap(*copy.mutable_right());
    if (edge.operation == Operation::kDelete) copy.set_operation(v1::OPERATION_DELETE);
    if (edge.time != kNoTime) copy.set_time(ToSeconds(edge.time));
    bytes += edge.left.size() + edge.right.size() + kFramingBytes;
    if (bytes < kResponseBytes) return absl::OkStatus();
    sink.SendWhenRoom(response.SerializeAsString());
    response.clear_edges();
    bytes = 0;
    return graph.Check(caller);
  }));
  sink.SendWhenRoom(response.SerializeAsString());
  return absl::OkStatus();
}

// Visits each edge at any of the request's vertices once.
absl::Status ForEachEdgeAt(const FrozenGraph& frozen, const v1::ExportEdgesRequest& request,
                           EdgeVisitor visit) {
  std::set<VertexId> chosen;
  for (const Side side : kSides) {
    for (const std::string& name : side == Side::kLeft ? request.left() : request.right()) {
      if (const std::optional<VertexId> vertex = frozen.Find(side, name)) chosen.insert(*vertex);
    }
  }
  for (const VertexId vertex : chosen) {
    for (const VertexId other : frozen.graph().Neighbors(vertex)) {
      if (other < vertex && chosen.contains(other)) continue;
      BICLIQUE_TRY(visit(frozen.UpdateOf(frozen.EdgeBetween(vertex, other))));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ExportEdges(HostedGraph& graph, const v1::ExportEdgesRequest& request,
                         const Caller& caller, Sink& sink) {
  BICLIQUE_ASSIGN(const GraphView view, graph.ViewAt(AtOf(request), caller));
  const bool all = request.left().empty() && request.right().empty();
  return SendUpdates<v1::ExportEdgesResponse>(
      graph, view.info.revision(), caller, sink, [&](EdgeVisitor visit) {
        return all ? view.graph.ForEachUpdate(visit) : ForEachEdgeAt(view.graph, request, visit);
      });
}

absl::Status DiffEdges(HostedGraph& graph, const v1::DiffEdgesRequest& request,
                       const Caller& caller, Sink& sink) {
  const uint64_t to =
      request.has_to_revision() ? request.to_revision() : graph.state()->info().revision();
  BICLIQUE_ASSIGN(const auto views, graph.ViewsAt(request.from_revision(), to, caller));
  BICLIQUE_ASSIGN(const GraphDiff diff,
                  GraphDiff::Between(views.first.graph, views.second.graph,
                                     {.interrupt = [&] { return graph.CheckWithMemory(caller); }}));
  return SendUpdates<v1::DiffEdgesResponse>(
      graph, to, caller, sink, [&](EdgeVisitor visit) { return diff.ForEachUpdate(visit); });
}

}  // namespace biclique::server

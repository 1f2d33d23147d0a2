// The calls that stream a graph's edges.
#pragma once

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

// These block until they are done, the caller has gone or the graph is closed. They leave the sink
// open.
absl::Status ExportEdges(HostedGraph& graph, const v1::ExportEdgesRequest& request,
                         const Caller& caller, Sink& sink);
absl::Status DiffEdges(HostedGraph& graph, const v1::DiffEdgesRequest& request,
                       const Caller& caller, Sink& sink);

}  // namespace biclique::server

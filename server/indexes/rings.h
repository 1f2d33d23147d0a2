// The rings, as the daemon serves them.
#pragma once

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

const ServedIndex& ServedRings();

// These block until they are done, the caller has gone or the graph is closed. They leave the sink
// open.
absl::Status GetRings(HostedGraph& graph, const v1::GetRingsRequest& request, const Caller& caller,
                      Sink& sink);
absl::Status GetIgnored(HostedGraph& graph, const v1::GetIgnoredRequest& request,
                        const Caller& caller, Sink& sink);

// As HostedGraph::ViewAt, but only the part within a ring that was open then, unless `ring` is
// zero.
absl::StatusOr<GraphView> ViewWithin(HostedGraph& graph, uint64_t ring, std::optional<uint64_t> at,
                                     const Caller& caller);

}  // namespace biclique::server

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

// The graph or, unless `ring` is zero, the part of it within that ring.
absl::StatusOr<FrozenGraph> FreezeWithin(const GraphState& state, uint64_t ring);

}  // namespace biclique::server

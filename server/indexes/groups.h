// The maximal bicliques and cliques, as the daemon serves them.
#pragma once

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

const ServedIndex& ServedGroups();

// These block until they are done, the caller has gone or the graph is closed. They leave the sink
// open.
absl::StatusOr<v1::CountGroupsResponse> CountGroups(HostedGraph& graph,
                                                    const v1::CountGroupsRequest& request,
                                                    const Caller& caller);
absl::Status ListGroups(HostedGraph& graph, const v1::ListGroupsRequest& request,
                        const Caller& caller, Sink& sink);

}  // namespace biclique::server

// The (α,β)-cores, as the daemon serves them.
#pragma once

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

const ServedIndex& ServedCores();

// These block until they are done, the caller has gone or the graph is closed. They leave the sink
// open.
absl::Status GetCore(HostedGraph& graph, const v1::GetCoreRequest& request, const Caller& caller,
                     Sink& sink);
absl::StatusOr<v1::GetCoreNumbersResponse> GetCoreNumbers(HostedGraph& graph,
                                                          const v1::GetCoreNumbersRequest& request,
                                                          const Caller& caller);

}  // namespace biclique::server

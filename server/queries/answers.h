// The calls for covers and rules.
#pragma once

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

// Both block until they are done, the caller has gone or the graph is closed. They leave the sink
// open. Shortly before the deadline, a cover ends with what it has.
absl::Status GetCover(HostedGraph& graph, const v1::GetCoverRequest& request,
                      std::chrono::system_clock::time_point deadline, const Caller& caller,
                      Sink& sink);
absl::Status GetRules(HostedGraph& graph, const v1::GetRulesRequest& request, const Caller& caller,
                      Sink& sink);

}  // namespace biclique::server

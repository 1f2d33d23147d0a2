// The maximum biclique, as the daemon serves it.
#pragma once

#include <chrono>

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

const ServedIndex& ServedMaximum();

// Answers from memory if that is all `request` needs, and says whether it did. Never blocks, and
// leaves the sink open.
bool TryGetMaximum(const HostedGraph& graph, const v1::GetMaximumRequest& request, Sink& sink);

// Blocks until it is done, the caller has gone or the graph is closed. Leaves the sink
// open.
absl::Status GetMaximum(HostedGraph& graph, const v1::GetMaximumRequest& request,
                        std::chrono::system_clock::time_point deadline, const Caller& caller,
                        Sink& sink);

}  // namespace biclique::server

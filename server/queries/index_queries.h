// The calls that read a graph's maximum biclique and its cores.
#pragma once

#include <chrono>

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "server/feed/sink.h"
#include "server/graphs/hosted_graph.h"

namespace biclique::server {

// Answers from memory if that is all `request` needs, and says whether it did. Never blocks, and
// leaves the sink open.
bool TryGetMaximum(const HostedGraph& graph, const v1::GetMaximumRequest& request, Sink& sink);

// These block until they are done, the caller has gone or the graph is closed. They leave the sink
// open.
absl::Status GetMaximum(HostedGraph& graph, const v1::GetMaximumRequest& request,
                        std::chrono::system_clock::time_point deadline, const Caller& caller,
                        Sink& sink);
absl::Status GetCore(HostedGraph& graph, const v1::GetCoreRequest& request, const Caller& caller,
                     Sink& sink);
absl::StatusOr<v1::GetCoreNumbersResponse> GetCoreNumbers(HostedGraph& graph,
                                                          const v1::GetCoreNumbersRequest& request,
                                                          const Caller& caller);

}  // namespace biclique::server

// The calls that read a graph, and belong to no one index.
#pragma once

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "server/base/sink.h"
#include "server/graphs/hosted_graph.h"

namespace biclique::server {

// Unset if the degeneracy has yet to be worked out. Never blocks.
std::optional<v1::GetStatsResponse> KnownStats(const HostedGraph& graph);

// These block until they are done, the caller has gone or the graph is closed.
absl::StatusOr<v1::GetStatsResponse> Stats(HostedGraph& graph, const Caller& caller);
absl::StatusOr<v1::GetPositionsResponse> GetPositions(HostedGraph& graph,
                                                      const v1::GetPositionsRequest& request,
                                                      const Caller& caller);
// Compares the indexes with a recomputation, and the stored edges with those in memory.
absl::StatusOr<v1::VerifyResponse> Verify(HostedGraph& graph, const Caller& caller);
absl::StatusOr<v1::DescribeRevisionResponse> DescribeRevision(
    HostedGraph& graph, const v1::DescribeRevisionRequest& request, const Caller& caller);

// The revision that a listing in the background has yet to reach before the watch starts, if any.
std::optional<uint64_t> AwaitedBy(const v1::WatchRequest& request, const GraphState& state);
// Sends the start of a watch and hands the sink to the graph's feed. Once the listing has reached
// that revision, this blocks only for a snapshot.
absl::Status StartWatch(HostedGraph& graph, const v1::WatchRequest& request, const Caller& caller,
                        const std::shared_ptr<Sink>& sink, const std::string& replica = {});

}  // namespace biclique::server

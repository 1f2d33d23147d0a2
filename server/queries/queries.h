// The calls that read a graph.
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

// Answers from memory if that is all `request` needs, and says whether it did. Never blocks.
bool TryGetMaximum(const HostedGraph& graph, const v1::GetMaximumRequest& request, Sink& sink);

// The rest block until they are done, the caller has gone or the graph is closed.

absl::StatusOr<v1::GetStatsResponse> Stats(HostedGraph& graph, const Caller& caller);
// Compares the indexes with a recomputation, and the stored edges with those in memory.
absl::StatusOr<v1::VerifyResponse> Verify(HostedGraph& graph, const Caller& caller);

// A call with one response.
template <typename Request, typename Response>
using UnaryQuery = absl::StatusOr<Response>(HostedGraph&, const Request&, const Caller&);

UnaryQuery<v1::CountGroupsRequest, v1::CountGroupsResponse> CountGroups;
UnaryQuery<v1::DescribeRevisionRequest, v1::DescribeRevisionResponse> DescribeRevision;
UnaryQuery<v1::GetCoreNumbersRequest, v1::GetCoreNumbersResponse> GetCoreNumbers;
UnaryQuery<v1::GetPositionsRequest, v1::GetPositionsResponse> GetPositions;

// A call that sends its responses to the sink, and leaves that open.
template <typename Request>
using StreamQuery = absl::Status(HostedGraph&, const Request&, const Caller&, Sink&);

StreamQuery<v1::DiffEdgesRequest> DiffEdges;
StreamQuery<v1::DiffGroupsRequest> DiffGroups;
StreamQuery<v1::ExportEdgesRequest> ExportEdges;
StreamQuery<v1::GetCoreRequest> GetCore;
StreamQuery<v1::GetCoverRequest> GetCover;
StreamQuery<v1::GetIgnoredRequest> GetIgnored;
StreamQuery<v1::GetMaximumRequest> GetMaximum;
StreamQuery<v1::GetRingsRequest> GetRings;
StreamQuery<v1::GetRulesRequest> GetRules;
StreamQuery<v1::ListGroupsRequest> ListGroups;

// The revision that a listing in the background has yet to reach before the watch starts, if any.
std::optional<uint64_t> AwaitedBy(const v1::WatchRequest& request, const GraphState& state);
// Sends the start of a watch and hands the sink to the graph's feed. Once the listing has reached
// that revision, this blocks only for a snapshot.
absl::Status StartWatch(HostedGraph& graph, const v1::WatchRequest& request, const Caller& caller,
                        const std::shared_ptr<Sink>& sink, const std::string& replica = {});

}  // namespace biclique::server

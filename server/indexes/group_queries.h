// The calls that search a revision for its maximal groups.
#pragma once

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

v1::Index IndexOf(Family family);
// Both return INVALID_ARGUMENT if the filter does not suit the graph.
absl::Status CheckFilter(const v1::GroupFilter& filter, const v1::GraphInfo& info);
absl::StatusOr<GroupQuery> ToQuery(const v1::GroupFilter& filter, const v1::GraphInfo& info,
                                   uint64_t limit);
// The latest revision that the listing of `state` has taken in. It has a listed() view.
GraphView ListedView(const GraphState& state);

// The rest block until they are done, the caller has gone or the graph is closed. They leave the
// sink open.

// Writes the groups of `view` that the subscriber wants, and returns their number.
absl::StatusOr<uint64_t> SendSnapshotGroups(const GraphView& view, GroupQuery query,
                                            const Execution& execution, Subscriber& subscriber);
absl::StatusOr<v1::CountGroupsResponse> CountGroups(HostedGraph& graph,
                                                    const v1::CountGroupsRequest& request,
                                                    const Caller& caller);
absl::Status ListGroups(HostedGraph& graph, const v1::ListGroupsRequest& request,
                        const Caller& caller, Sink& sink);
absl::Status DiffGroups(HostedGraph& graph, const v1::DiffGroupsRequest& request,
                        const Caller& caller, Sink& sink);

}  // namespace biclique::server

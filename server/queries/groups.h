// What watches share with the calls that search a revision for its maximal groups.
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

// Writes the groups of `view` that the subscriber wants, and returns their number. It blocks while
// the client is slow.
absl::StatusOr<uint64_t> SendSnapshotGroups(const GraphView& view, GroupQuery query,
                                            const Execution& execution, Subscriber& subscriber);
}  // namespace biclique::server

// The calls that read a graph's rings.
#pragma once

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "server/feed/subscriber.h"
#include "server/graphs/hosted_graph.h"

namespace biclique::server {

// Blocks until it is done, the caller has gone or the graph is closed. Leaves the sink open.
absl::Status GetRings(HostedGraph& graph, const v1::GetRingsRequest& request, const Caller& caller,
                      Sink& sink);

// Writes the open rings that `subscriber` wants, at its pace.
void SendRingSnapshot(const GraphState& state, Subscriber& subscriber);

// The graph or, unless `ring` is zero, the part of it within that ring.
absl::StatusOr<FrozenGraph> FreezeWithin(const GraphState& state, uint64_t ring);

}  // namespace biclique::server

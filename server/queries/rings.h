// What the other queries, and the rings' index, share with the calls about rings.
#pragma once

#include <algorithm>

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

// The stored state has the highest id that was given, under each open ring's id its last event, and
// a key for each ignored name.
inline constexpr char kLastIdKey[] = "last-id";
inline const BySide<std::string_view> kIgnoredPrefixes = {"left ", "right "};

// Calls `visit(side, name)` if `key` is that of an ignored name.
bool VisitIgnored(std::string_view key, auto visit) {
  return std::ranges::any_of(kSides, [&](Side side) {
    const bool is_one = key.starts_with(kIgnoredPrefixes[side]);
    if (is_one) visit(side, std::string(key.substr(kIgnoredPrefixes[side].size())));
    return is_one;
  });
}

// Cuts a ring into pieces of about 1 MiB at most.
void SplitRing(v1::Ring ring, absl::FunctionRef<void(v1::Ring)> output);

// As HostedGraph::ViewAt, but only the part within a ring that was open then, unless `ring` is
// zero.
absl::StatusOr<GraphView> ViewWithin(HostedGraph& graph, uint64_t ring, std::optional<uint64_t> at,
                                     const Caller& caller);

}  // namespace biclique::server

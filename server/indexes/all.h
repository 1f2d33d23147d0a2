// The indexes that the daemon serves.
#pragma once

#include <array>

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

const ServedIndex& ServedGroups();
const ServedIndex& ServedCores();
const ServedIndex& ServedMaximum();
const ServedIndex& ServedRings();

// Checks the request of a net watch, and gives its subscriber a place and the source of its steps.
absl::Status SubscribeNet(NewWatch& watch);

// They are called in this order, which is also that of their events in a revision or a snapshot.
inline ServedIndexes AllIndexes() {
  static const std::array kAll = {&ServedGroups(), &ServedCores(), &ServedMaximum(),
                                  &ServedRings()};
  return kAll;
}

}  // namespace biclique::server

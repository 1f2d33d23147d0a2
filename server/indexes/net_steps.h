// Makes the steps of net watches.
#pragma once

#include "server/graphs/served_index.h"

namespace biclique::server {

// Checks the request of a net watch, and gives its subscriber a place and the source of its steps.
absl::Status SubscribeNet(NewWatch& watch);

}  // namespace biclique::server

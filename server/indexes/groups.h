// The maximal bicliques and cliques, as the daemon serves them.
#pragma once

#include "server/graphs/hosted_graph.h"

namespace biclique::server {

const ServedIndex& ServedGroups();

}  // namespace biclique::server

// Brings a graph that an earlier release stored to the present format.
#pragma once

#include "server/storage/database.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// Only its last write counts, so after a kill it simply starts again.
absl::Status UpgradeGraph(Database& database, storage::GraphRecord& graph);

}  // namespace biclique::server

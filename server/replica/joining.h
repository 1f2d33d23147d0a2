// Checks that a data folder and a topic belong together.
#pragma once

#include <functional>

#include "server/replica/topic.h"
#include "server/storage/graph_store.h"

namespace biclique::server {

struct Joined {
  storage::ReplicaRecord record;  // It is stored.
  int64_t end = 0;                // Of the topic, which is not empty.
};

// Waits for Kafka, unless `interrupt` returns an error.
absl::StatusOr<Joined> JoinTopic(Database& database, const std::string& folder,
                                 ReplicationTopic& topic,
                                 const std::function<absl::Status()>& interrupt);

}  // namespace biclique::server

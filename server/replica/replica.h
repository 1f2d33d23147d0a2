// A daemon whose writes are ordered by a Kafka topic.
#pragma once

#include <functional>
#include <memory>

#include "server/graphs/sequencer.h"
#include "server/replica/topic.h"

namespace biclique::server {

// Any thread may call `on_failure`, once the replica cannot go on. Stop then says why.
std::unique_ptr<Sequencer> MakeReplica(Registry& registry, std::unique_ptr<ReplicationTopic> topic,
                                       std::function<void()> on_failure);

}  // namespace biclique::server

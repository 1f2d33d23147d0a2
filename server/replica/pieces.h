// Puts a large batch together again.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "server/replica/topic.h"
#include "server/writing/batch.h"

namespace biclique::server {

// Of the entry at `offset`. Its pieces are read again here, so that a write that never ends holds
// no memory on any replica. DATA_LOSS if it is not whole; `interrupt` is called between pieces.
absl::StatusOr<std::shared_ptr<Batch>> Unpack(const ReplicationTopic& topic,
                                              const storage::TopicBatch& stored,
                                              const std::string& write_id, int64_t offset,
                                              const std::function<absl::Status()>& interrupt);

}  // namespace biclique::server

// Applies many batches in order without waiting for each answer.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "absl/status/status.h"
#include "client/types.h"

namespace biclique::client {

// Gets the result of each batch once, in order, from inside Write or Flush.
using ResultCallback = std::function<void(const BatchResult&)>;

// Keeps each batch until the daemon has confirmed it, and sends it again under the same id after a
// broken connection, so that it is applied exactly once. After a batch fails, no later one is
// applied and every call returns that failure. Not thread-safe.
class BatchWriter {
 public:
  // Abandons unconfirmed batches, which may or may not be applied: call Flush first.
  virtual ~BatchWriter() = default;

  // Copies and sends a batch. Blocks only while too much is unconfirmed. A failure may be that of
  // an earlier batch: it belongs to the first one that has no result.
  virtual absl::Status Write(std::span<const EdgeUpdate> updates, const BatchOptions& options) = 0;

  // Waits until every batch is confirmed. Call it before a pause too, since only Write and Flush
  // notice a broken connection.
  virtual absl::Status Flush() = 0;
};

}  // namespace biclique::client

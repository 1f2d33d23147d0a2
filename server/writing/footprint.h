// What a large write will take in memory. Its tables grow in one piece, too fast for any poll.
#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "core/options.h"
#include "server/base/quota.h"
#include "server/writing/batch.h"

namespace biclique::server {

// Memory that writes under way are yet to take. Thread-safe.
class MemoryClaims {
 public:
  // RESOURCE_EXHAUSTED unless an estimate of the write's peak fits within `limit`, beside what is
  // resident and the other claims. A small write, or one that only deletes, gets a null ticket.
  absl::StatusOr<Quota::Ticket> Claim(const Batch& batch, const GraphOptions& options,
                                      uint64_t limit);
  bool empty() const { return claimed_.used() == 0; }

 private:
  Quota claimed_{UINT64_MAX};
};

// The check of a client's write. Keep the ticket until it is applied.
absl::StatusOr<Quota::Ticket> AdmitToMemory(const Batch& batch, const GraphOptions& options,
                                            uint64_t limit);

// The budget of a background task. A table of groups is allocated in one piece, so it has to fit
// beforehand.
Budget BudgetThatFits(const Config& config);

}  // namespace biclique::server

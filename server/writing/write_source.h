// Where a write comes from, which decides what may refuse it.
#pragma once

#include "core/engine.h"
#include "server/base/quota.h"
#include "server/config.h"
#include "server/storage/revision.h"
#include "server/writing/batch.h"
#include "server/writing/batch_ids.h"

namespace biclique::server {

class WriteSource {
 public:
  // What the outcome of a write means for its graph.
  enum class Verdict : uint8_t {
    kGoOn,
    kOutOfRoom,  // The write may not be skipped, so it has to fit without the groups.
    kDiverged,   // The graph must take no further write.
  };

  virtual ~WriteSource() = default;

  // Keep the ticket until the batch is applied.
  virtual absl::StatusOr<Quota::Ticket> Admit(const Batch& batch, const Engine& engine,
                                              const BatchIds& ids, const Config& config) const = 0;
  virtual Verdict Judge(const absl::Status& /*outcome*/) const { return Verdict::kGoOn; }
  // Whether Judge may have a write carried out a second time.
  virtual bool may_repeat() const { return true; }
  virtual void Stamp(Revision& /*revision*/) const {}
};

// A client of a single daemon. Its writes meet the limits and the clock when their turn comes.
std::shared_ptr<const WriteSource> FromClient();

}  // namespace biclique::server

// The positions that writers store with their batches.
#pragma once

#include <utility>

#include "server/base/status.h"
#include "server/storage/revision.h"
#include "server/writing/batch.h"

namespace biclique::server {

// Not thread-safe.
class PositionKeeper {
 public:
  explicit PositionKeeper(Positions stored) : positions_(std::move(stored)) {}

  // Whether they are as the batch expects, and have room for its new ones.
  absl::Status Check(const Batch& batch) const {
    size_t count = positions_.size();
    for (const v1::PositionUpdate& position : batch.positions()) {
      const auto stored = positions_.find(position.name());
      const bool known = stored != positions_.end();
      if (position.has_expected() &&
          (known ? stored->second != position.expected() : !position.expected().empty())) {
        return Error(Code::kAborted,
                     "the position {} is not the expected one, so another writer has moved it; "
                     "read it again, and go on from there",
                     Quote(position.name()));
      }
      count = count + (position.value().empty() ? 0 : 1) - (known ? 1 : 0);
    }
    if (count <= kMost) return absl::OkStatus();
    return Error(Code::kFailedPrecondition,
                 "the graph has its limit of {} positions; delete one by setting it to nothing",
                 kMost);
  }

  void Move(const Batch& batch, Revision& revision) {
    revision.positions = batch.positions();
    for (const v1::PositionUpdate& position : batch.positions()) {
      positions_[position.name()] = position.value();
      if (position.value().empty()) positions_.erase(position.name());
    }
  }

 private:
  static constexpr size_t kMost = 64;

  Positions positions_;
};

}  // namespace biclique::server

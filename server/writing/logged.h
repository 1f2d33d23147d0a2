// What is special about a write that comes from the replicas' log.
#pragma once

#include <cstdint>
#include <string>

#include "server/base/status.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// Every replica must give such a write the same outcome, so it meets no limit and no clock.
struct Logged {
  storage::TopicPlace place;
  // As in TopicBatch.
  uint64_t seen_revision = 0;
  std::string future_fault = {};
};

// Whether the outcome of a logged write follows from the log alone. After any other, the replica
// must apply nothing more.
inline bool FollowsFromLog(const absl::Status& outcome) {
  switch (outcome.code()) {
    case Code::kOk:
    case Code::kInvalidArgument:
    case Code::kNotFound:
    case Code::kAlreadyExists:
    case Code::kFailedPrecondition:
    case Code::kAborted:
    case Code::kOutOfRange:  // Its id may have been forgotten.
    case Code::kCancelled:   // An earlier batch of its record was refused.
      return true;
    default:
      return false;
  }
}

}  // namespace biclique::server

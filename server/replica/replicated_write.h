// A write that comes from the replication topic.
#pragma once

#include <string>
#include <utility>

#include "server/base/status.h"
#include "server/writing/write_source.h"

namespace biclique::server {

// Whether the outcome of such a write follows from the topic alone. After any other, the replica
// must apply nothing more.
inline bool FollowsFromTopic(const absl::Status& outcome) {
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

// Every replica must give it the same outcome, so it meets no limit and no clock.
class ReplicatedWrite final : public WriteSource {
 public:
  // `seen_revision` is the graph's revision when the batch was proposed. `future_fault` is what the
  // proposer's clock had against the batch's times, if anything.
  explicit ReplicatedWrite(storage::TopicPlace place, uint64_t seen_revision = 0,
                           std::string future_fault = {})
      : place_(std::move(place)),
        seen_revision_(seen_revision),
        future_fault_(std::move(future_fault)) {}

  absl::StatusOr<Quota::Ticket> Admit(const Batch& batch, const Engine& engine, const BatchIds& ids,
                                      const Config&) const override {
    // A replica that was paused may write a batch long after its client has sent it elsewhere.
    if (!batch.id().empty() && ids.MayHaveForgottenSince(seen_revision_)) {
      return absl::OutOfRangeError(
          "the batch reached the topic too late to tell whether it is a repeat; send it again");
    }
    if (!engine.options().has_times() || future_fault_.empty()) return nullptr;
    return absl::InvalidArgumentError(future_fault_);
  }

  Verdict Judge(const absl::Status& outcome) const override {
    if (FollowsFromTopic(outcome)) return Verdict::kGoOn;
    return absl::IsResourceExhausted(outcome) ? Verdict::kOutOfRoom : Verdict::kDiverged;
  }

  void Stamp(Revision& revision) const override { revision.place = place_; }

 private:
  const storage::TopicPlace place_;
  const uint64_t seen_revision_;
  const std::string future_fault_;
};

}  // namespace biclique::server

// Notices when a topic no longer has the records that a graph needs next.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "client/cli/connectors/bookmark.h"
#include "client/cli/connectors/intake.h"
#include "proto/kafka/inspector.h"

namespace biclique::cli {

// Its errors are OUT_OF_RANGE, with the remedy, or those of an outage.
class InputGuard {
 public:
  // `options` must outlive it.
  InputGuard(const IntakeOptions& options, std::string graph);

  // Reading goes on from `next`, in a topic with these bounds.
  absl::Status Begin(const kafka::Offsets& next, const kafka::Offsets& first,
                     const kafka::Offsets& ends, bool is_first_run, TopicProof proof);
  // A record has come. After a pause, it may be from another topic of that name.
  absl::Status Receive();
  // That the topic still has a record that was read before the last call.
  absl::Status Verify();
  // Of the offsets from `next` up to the record, which `consumer` has not given.
  absl::Status CheckGap(int64_t next, const kafka::Record& record, kafka::Consumer& consumer);
  // The record is done with.
  void Pass(const kafka::Record& record);

  TopicProof Proof(const kafka::Offsets& next);
  std::string CommandToSet(const kafka::Offsets& offsets) const;

 private:
  absl::Status CheckBounds(const kafka::Offsets& next, const kafka::Offsets& first,
                           const kafka::Offsets& ends) const;
  absl::StatusOr<bool> HasTransactions(int32_t partition, kafka::Consumer& consumer);

  const IntakeOptions& options_;
  const std::string graph_;
  kafka::Inspector inspector_;
  TopicProof proof_;
  std::optional<kafka::Landmark> unverified_;
  int32_t partitions_ = 0;
  bool saw_first_run_ = false;
  std::chrono::steady_clock::time_point received_at_;
  std::optional<bool> compacted_;  // Unset until it is asked.
  bool has_transactions_ = false;
  bool has_warned_ = false;
};

}  // namespace biclique::cli

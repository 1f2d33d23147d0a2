// Feeds a graph from a topic. docs/kafka.md says how.
#pragma once

#include <stop_token>
#include <string>

#include "client/cli/source/remote.h"
#include "proto/kafka/handle.h"

namespace biclique::cli {

struct IntakeOptions {
  enum class Start : uint8_t { kEarliest, kLatest, kCommitted };

  kafka::Cluster cluster;
  std::string topic;
  std::string group;
  std::string dead_letter_topic;  // Empty makes a bad record an error.
  Start start = Start::kEarliest;
  bool until_end = false;
  bool accept_gaps = false;
  formats::ReadOptions read;
  uint64_t batch_size = 0;
  kafka::Timeout max_wait{200};
};

// Of the batches that the daemon has confirmed.
struct IntakeTotals {
  uint64_t revision = 0;
  uint64_t records = 0;
  uint64_t batches = 0;
  uint64_t edges_inserted = 0;
  uint64_t edges_deleted = 0;
  uint64_t dead_letters = 0;
};

absl::StatusOr<IntakeTotals> RunIntake(const Remote& remote, const IntakeOptions& options,
                                       const std::stop_token& stop);

}  // namespace biclique::cli

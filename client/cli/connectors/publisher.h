// Publishes a watch to a topic. docs/kafka.md says how.
#pragma once

#include <stop_token>
#include <string>

#include "client/cli/source/remote.h"
#include "proto/kafka/cluster.h"

namespace biclique::cli {

struct PublisherOptions {
  kafka::Cluster cluster;
  std::string topic;
  std::string cursor_topic;
  std::string name;
  // Its start counts only while no cursor is stored.
  client::WatchOptions watch;
  uint32_t max_record_bytes = 900'000;
};

// Of the transactions that are committed.
struct PublisherTotals {
  uint64_t revision = 0;
  uint64_t events = 0;
  uint64_t transactions = 0;
};

absl::StatusOr<PublisherTotals> RunPublisher(const Remote& remote, const PublisherOptions& options,
                                             const std::stop_token& stop);

}  // namespace biclique::cli

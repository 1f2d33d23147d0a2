// Reads the topic in order, and proves that each record goes on from what this replica has read.
#pragma once

#include <chrono>
#include <deque>
#include <optional>
#include <stop_token>

#include "server/replica/topic.h"
#include "server/replica/topic_progress.h"

namespace biclique::server {

// Not thread-safe.
class TopicReader {
 public:
  struct Item {
    int64_t offset = 0;
    uint64_t hash = 0;
    size_t bytes = 0;
    storage::TopicEntry entry = {};  // Empty for a record that every replica passes over.
  };

  // Goes on after what `progress` has read. The arguments must outlive it.
  TopicReader(ReplicationTopic& topic, TopicProgress& progress, bool skips_strays);

  // Nothing if no record has come within a moment. After an error, this replica must stop.
  absl::StatusOr<std::optional<Item>> Next(const std::stop_token& stop);

 private:
  absl::StatusOr<storage::TopicEntry> Accept(const kafka::Record& record,
                                             const std::stop_token& stop);
  // Nothing if it is not known.
  std::optional<uint64_t> HashAt(int64_t offset) const;
  // That the topic still has the last record that was read.
  absl::Status Verify();
  absl::Status AwaitVerified(const std::stop_token& stop);

  ReplicationTopic& topic_;
  TopicProgress& progress_;
  const bool skips_strays_;
  ReplicationTopic::Reader read_;
  int64_t next_;
  uint64_t topic_id_;
  std::deque<uint64_t> hashes_;  // Of the records just before `next_`.
  std::chrono::steady_clock::time_point proven_at_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point asked_at_ = proven_at_;
};

}  // namespace biclique::server

// The Kafka topic that puts the writes of all replicas in order.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "proto/kafka/inspector.h"
#include "proto/kafka/producer.h"
#include "server/config.h"
#include "server/replica/topic.pb.h"

namespace biclique::server {

// What TopicProgress and ReplicaRecord know a record by.
uint64_t HashOf(const kafka::Record& record);

// Thread-safe.
class ReplicationTopic {
 public:
  // Reaches no broker yet.
  static absl::StatusOr<std::unique_ptr<ReplicationTopic>> Open(const Config& config);

  // Checks that the topic is fit for replication, and perhaps creates it first.
  absl::Status Prepare(bool may_create);
  // FAILED_PRECONDITION if it is compacted now.
  absl::Status CheckNotCompacted();
  absl::StatusOr<int64_t> Find(kafka::Bound bound, kafka::Timeout timeout);

  // Calls `written` unless it fails.
  absl::Status Append(const storage::TopicEntry& entry, kafka::Producer::Written written);
  absl::StatusOr<std::unique_ptr<kafka::Consumer>> ReadFrom(int64_t offset) const;
  kafka::Inspector NewInspector() const { return {cluster_, name_, Group(), HashOf}; }
  // DATA_LOSS for a record of a newer release, and INVALID_ARGUMENT for one of another program.
  static absl::StatusOr<storage::TopicEntry> Parse(const kafka::Record& record);

  const std::string& name() const { return name_; }

 private:
  std::string Group() const;
  absl::Status CheckPolicy(const kafka::Properties& settings) const;

  kafka::Cluster cluster_;
  std::string name_;
  std::unique_ptr<kafka::Producer> producer_;
};

}  // namespace biclique::server

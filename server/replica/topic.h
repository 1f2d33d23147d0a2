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

// The log that the replicas share: a Kafka topic, or a stand-in in tests. Thread-safe.
class ReplicationTopic {
 public:
  // Returns the next record, or nothing if none has come within a moment. Not thread-safe.
  using Reader = std::function<absl::StatusOr<std::optional<kafka::Record>>()>;

  // Reaches no broker yet.
  static absl::StatusOr<std::unique_ptr<ReplicationTopic>> OnKafka(const Config& config);
  // DATA_LOSS for a record of a newer release, and INVALID_ARGUMENT for one of another program.
  static absl::StatusOr<storage::TopicEntry> Parse(const kafka::Record& record);
  // The key of an entry's record.
  static std::string_view KeyOf(const storage::TopicEntry& entry);

  virtual ~ReplicationTopic() = default;

  virtual const std::string& name() const = 0;
  // Checks that the topic is fit for replication, and perhaps creates it first.
  virtual absl::Status Prepare(bool may_create) = 0;
  // FAILED_PRECONDITION if it is compacted now.
  virtual absl::Status CheckNotCompacted() = 0;
  virtual absl::StatusOr<int64_t> Find(kafka::Bound bound, kafka::Timeout timeout) = 0;
  // Calls `written` unless it fails.
  virtual absl::Status Append(const storage::TopicEntry& entry,
                              kafka::Producer::Written written) = 0;
  virtual absl::StatusOr<Reader> ReadFrom(int64_t offset) const = 0;
  // As kafka::Inspector::Contradicts. Only one thread calls it.
  virtual absl::StatusOr<bool> Contradicts(int64_t offset, uint64_t hash) = 0;
};

}  // namespace biclique::server

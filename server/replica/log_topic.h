// The topic that holds the replicas' log.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "client/kafka/consumer.h"
#include "client/kafka/producer.h"
#include "server/config.h"
#include "server/replica/log.pb.h"

namespace biclique::server {

// Thread-safe.
class LogTopic {
 public:
  // Reaches no broker yet.
  static absl::StatusOr<std::unique_ptr<LogTopic>> Open(const Config& config);

  // Checks that the topic has one partition, and perhaps creates it first.
  absl::Status Prepare(bool may_create);
  absl::StatusOr<int64_t> Find(kafka::Bound bound, kafka::Timeout timeout);

  // Calls `written` unless it fails.
  absl::Status Append(const storage::LogEntry& entry, kafka::Producer::Written written);
  absl::StatusOr<std::unique_ptr<kafka::Consumer>> ReadFrom(int64_t offset) const;
  // DATA_LOSS if the record is not one that this release knows.
  static absl::StatusOr<storage::LogEntry> Parse(const kafka::Record& record);

  const std::string& name() const { return name_; }

 private:
  kafka::Cluster cluster_;
  std::string name_;
  std::unique_ptr<kafka::Producer> producer_;
};

}  // namespace biclique::server

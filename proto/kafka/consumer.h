// Reads records from offsets that the caller keeps.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "proto/kafka/handle.h"

struct rd_kafka_queue_s;

namespace biclique::kafka {

struct Record {
  int32_t partition = 0;
  int64_t offset = 0;
  int64_t milliseconds = 0;
  std::string key = {};
  std::string value = {};  // Empty for a tombstone.
  // It is no record: the partition has none left before `offset`.
  bool is_end = false;
};

// Reads the committed records of one topic, and joins no group. Not thread-safe.
class Consumer final : public Handle {
 public:
  // `group` is the name under which ShowProgress stores offsets.
  static absl::StatusOr<std::unique_ptr<Consumer>> Open(const Cluster& cluster, std::string topic,
                                                        const std::string& group);
  // For a few records here and there. It sees those of open and aborted transactions too.
  static absl::StatusOr<std::unique_ptr<Consumer>> OpenToPeek(const Cluster& cluster,
                                                              std::string topic,
                                                              const std::string& group);
  ~Consumer();

  // Goes on with these partitions alone, from these offsets.
  absl::Status Seek(const Offsets& offsets);
  // Nothing if no record comes in time, as when the brokers are away. OUT_OF_RANGE if the topic
  // lacks the next offset of a partition. After PERMISSION_DENIED, open another.
  absl::StatusOr<std::optional<Record>> Next(Timeout timeout);

  // Stores the group's offsets, for the tools that show its lag. Waits that long for the outcome,
  // and ignores it.
  void ShowProgress(const Offsets& offsets, Timeout wait = {});
  // The group's offsets, of the partitions that have one.
  absl::StatusOr<Offsets> ShownProgress(int32_t partitions);

 private:
  Consumer(const Cluster& cluster, std::string topic) : Handle(cluster), topic_(std::move(topic)) {}
  absl::Status Start(Properties defaults, Properties required, const std::string& group);

  const std::string topic_;
  // Of each partition that it has read. They are emptied when they are let go.
  std::map<int32_t, std::shared_ptr<rd_kafka_queue_s>> queues_;
};

}  // namespace biclique::kafka

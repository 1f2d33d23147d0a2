// Tells a topic from another of the same name, which Kafka's protocol does not do for librdkafka.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "proto/kafka/consumer.h"

namespace biclique::kafka {

// A topic cannot be deleted, created and filled again in less.
inline constexpr Timeout kShortestReplacement{500};

// Of a topic with these settings.
bool Compacts(const Properties& settings);

// Stored, so its definition must stay.
uint64_t HashOf(std::string_view key, std::string_view value, int64_t milliseconds = 0);

// A record that the topic once had.
struct Landmark {
  // Nothing unless it is what Text returns.
  static std::optional<Landmark> Parse(const std::string& text);
  std::string Text() const;

  int32_t partition = 0;
  int64_t offset = 0;
  uint64_t hash = 0;
};

// Looks at single records. Not thread-safe.
class Inspector {
 public:
  using Hash = uint64_t (*)(const Record&);

  // It stores no offsets under `group`.
  Inspector(Cluster cluster, std::string topic, std::string group, Hash hash)
      : cluster_(std::move(cluster)),
        topic_(std::move(topic)),
        group_(std::move(group)),
        hash_(hash) {}

  // The first record from `offset` on, or the partition's end. OUT_OF_RANGE if the offset lies
  // outside the partition.
  absl::StatusOr<Record> Peek(int32_t partition, int64_t offset);
  // True if the topic has another record there, or has never reached the offset. False also if
  // retention or compaction may have removed the record.
  absl::StatusOr<bool> Contradicts(const Landmark& landmark);
  // Nothing if this user may not know.
  absl::StatusOr<std::optional<bool>> IsCompacted();
  absl::StatusOr<int32_t> CountPartitions();
  absl::StatusOr<int64_t> Find(Bound bound, int32_t partition);

 private:
  absl::Status Connect();

  const Cluster cluster_;
  const std::string topic_;
  const std::string group_;
  const Hash hash_;
  std::unique_ptr<Consumer> consumer_;
};

}  // namespace biclique::kafka

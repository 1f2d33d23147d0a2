// What a producer and a consumer share: the connections, and questions about topics.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "proto/kafka/cluster.h"

struct rd_kafka_s;
struct rd_kafka_conf_s;
struct rd_kafka_topic_partition_list_s;

namespace biclique::kafka {

using Timeout = std::chrono::milliseconds;
inline constexpr Timeout kRequestTimeout = std::chrono::seconds(10);

// By partition.
using Offsets = std::map<int32_t, int64_t>;

enum class Bound : int8_t {
  kFirst = -2,  // The oldest record that retention has left.
  kEnd = -1,    // After the last record that a consumer can read.
};

// Whether a program that has worked before should wait and try again. Rights come and go while
// an operator edits them.
inline bool MayPass(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsPermissionDenied(status);
}

// An outage is UNAVAILABLE, and a missing right PERMISSION_DENIED. Thread-safe.
class Handle {
 public:
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  // NOT_FOUND if there is no such topic.
  absl::StatusOr<int32_t> CountPartitions(const std::string& topic,
                                          Timeout timeout = kRequestTimeout);
  // Of its first partition.
  absl::StatusOr<int32_t> CountCopies(const std::string& topic);
  // As CountPartitions, but it first creates a missing topic, with one partition and a copy on each
  // of up to three brokers, of which two must be in sync.
  absl::StatusOr<int32_t> EnsureTopic(const std::string& topic, Properties settings);
  absl::StatusOr<Offsets> Find(Bound bound, const std::string& topic, int32_t partitions,
                               Timeout timeout = kRequestTimeout);
  // The topic's settings, such as `cleanup.policy`.
  absl::StatusOr<Properties> Settings(const std::string& topic, Timeout timeout = kRequestTimeout);

 protected:
  using List =
      std::unique_ptr<rd_kafka_topic_partition_list_s, void (*)(rd_kafka_topic_partition_list_s*)>;
  static List ListOf(const std::string& topic, const Offsets& offsets);

  explicit Handle(Cluster cluster) : cluster_(std::move(cluster)) {}
  ~Handle();

  // Takes over `conf`. The user's properties replace `defaults`, and `required` replaces those.
  absl::Status Connect(bool produces, rd_kafka_conf_s* conf, Properties defaults,
                       const Properties& required);
  // "cannot `action`: ...", with what is known about the cause. `error` is librdkafka's code.
  absl::Status Failure(const std::string& action, int error, const std::string& detail = "") const;
  void Warn(const std::string& text);

  rd_kafka_s* handle_ = nullptr;

 private:
  // Zeros for a missing topic.
  struct Layout {
    int32_t partitions = 0;
    int32_t copies = 0;
  };
  absl::StatusOr<Layout> Describe(const std::string& topic, Timeout timeout);
  // OUT_OF_RANGE if the cluster has too few brokers.
  absl::Status Create(const std::string& topic, int copies, const Properties& settings);

  const Cluster cluster_;
  mutable std::mutex mutex_;
  std::string warning_;  // The latest.
  std::chrono::steady_clock::time_point warned_at_;
  std::chrono::steady_clock::time_point told_at_;
};

}  // namespace biclique::kafka

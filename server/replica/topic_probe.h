// Keeps asking where the topic ends, and so knows whether it can take writes.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <thread>

#include "server/base/mutex.h"
#include "server/replica/topic.h"

namespace biclique::server {

// Thread-safe.
class TopicProbe {
 public:
  // Calls `on_outage` after each failed question, once two have failed in a row.
  TopicProbe(ReplicationTopic& topic, int64_t end,
             std::function<void(const absl::Status&)> on_outage);

  // The end as of a moment after this call. Callers that wait together share one question.
  std::optional<int64_t> FreshEnd(std::chrono::steady_clock::time_point deadline);
  int64_t last_end() const;
  // OK, or why Kafka is taken to be down.
  absl::Status outage() const;

 private:
  absl::StatusOr<int64_t> Ask();
  void Serve(const std::stop_token& stop);

  ReplicationTopic& topic_;
  const std::function<void(const absl::Status&)> on_outage_;
  std::chrono::steady_clock::time_point check_at_;  // Of the topic's settings.

  mutable Mutex mutex_;
  Condition changed_;
  // Questions, by number.
  uint64_t wanted_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t asked_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t answered_ ABSL_GUARDED_BY(mutex_) = 0;
  int64_t end_ ABSL_GUARDED_BY(mutex_);
  absl::Status outage_ ABSL_GUARDED_BY(mutex_);
  std::jthread thread_;
};

}  // namespace biclique::server

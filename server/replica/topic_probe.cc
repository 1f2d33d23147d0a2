#include "server/replica/topic_probe.h"

#include <spdlog/spdlog.h>

#include "server/base/status.h"

namespace biclique::server {

TopicProbe::TopicProbe(ReplicationTopic& topic, int64_t end,
                       std::function<void(const absl::Status&)> on_outage)
    : topic_(topic),
      on_outage_(std::move(on_outage)),
      end_(end),
      thread_([this](const std::stop_token& stop) { Serve(stop); }) {}

std::optional<int64_t> TopicProbe::FreshEnd(std::chrono::steady_clock::time_point deadline) {
  Lock lock(mutex_);
  const uint64_t question = wanted_ = asked_ + 1;
  changed_.notify_all();
  changed_.wait_until(lock, deadline,
                      [&]() HOLDING(mutex_) { return answered_ >= question || !outage_.ok(); });
  return answered_ >= question ? std::optional(end_) : std::nullopt;
}

int64_t TopicProbe::last_end() const {
  const Lock lock(mutex_);
  return end_;
}

absl::Status TopicProbe::outage() const {
  const Lock lock(mutex_);
  return outage_;
}

absl::StatusOr<int64_t> TopicProbe::Ask() {
  BICLIQUE_ASSIGN(const int64_t end, topic_.Find(kafka::Bound::kEnd, std::chrono::seconds(2)));
  if (std::chrono::steady_clock::now() < check_at_) return end;
  if (absl::Status sound = topic_.CheckNotCompacted(); absl::IsFailedPrecondition(sound))
    return sound;
  check_at_ = std::chrono::steady_clock::now() + std::chrono::seconds(5);
  return end;
}

void TopicProbe::Serve(const std::stop_token& stop) {
  Lock lock(mutex_);
  while (true) {
    changed_.wait_for(lock, stop, std::chrono::milliseconds(answered_ == asked_ ? 1000 : 50),
                      [this]() HOLDING(mutex_) { return wanted_ > asked_; });
    if (stop.stop_requested()) return;
    ++asked_;
    lock.unlock();
    const absl::StatusOr<int64_t> end = Ask();
    lock.lock();
    if (end.ok()) {
      if (!outage_.ok()) spdlog::info("Kafka is back, and writes go on");
      outage_ = absl::OkStatus();
      answered_ = asked_;
      end_ = *end;
    } else if (asked_ - answered_ >= 2) {
      const absl::Status cause =
          Error(Code::kUnavailable, "writes fail until the replicas' log is back: {}",
                MessageOf(end.status()));
      if (std::exchange(outage_, cause).ok()) spdlog::error("{}", MessageOf(cause));
      lock.unlock();
      on_outage_(cause);
      lock.lock();
    }
    changed_.notify_all();
  }
}

}  // namespace biclique::server

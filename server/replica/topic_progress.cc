#include "server/replica/topic_progress.h"

#include <algorithm>

namespace biclique::server {
namespace {

// Two kills during one long load may be chance.
constexpr uint32_t kMostAttempts = 3;

}  // namespace

void TopicProgress::Begin(const std::string& graph, uint64_t hash) {
  const Lock lock(mutex_);
  unfinished_[read_.next_offset()] = {graph, read_.last_hash()};
  read_.set_next_offset(read_.next_offset() + 1);
  read_.set_last_hash(hash);
}

void TopicProgress::SetTopicId(uint64_t id) {
  const Lock lock(mutex_);
  read_.set_topic_id(id);
}

void TopicProgress::Finish(int64_t offset) {
  const Lock lock(mutex_);
  if (!halted_) {
    unfinished_.erase(offset);
    read_.mutable_attempts()->erase(offset);
  }
  changed_.notify_all();
}

void TopicProgress::Halt() {
  const Lock lock(mutex_);
  halted_ = true;
  changed_.notify_all();
}

bool TopicProgress::Attempt(int64_t offset) {
  const Lock lock(mutex_);
  uint32_t& attempts = (*read_.mutable_attempts())[offset];
  attempts = std::min(attempts, kMostAttempts) + 1;
  return attempts <= kMostAttempts;
}

void TopicProgress::ForgetAttempts() {
  const Lock lock(mutex_);
  auto& attempts = *read_.mutable_attempts();
  for (auto one = attempts.begin(); one != attempts.end();) {
    one = one->second <= kMostAttempts ? attempts.erase(one) : std::next(one);
  }
}

void TopicProgress::Stall(const std::string& graph, const absl::Status& cause) {
  const Lock lock(mutex_);
  stalls_.emplace(graph, cause);
  changed_.notify_all();
}

absl::Status TopicProgress::StallOf(const std::string& graph) const {
  const Lock lock(mutex_);
  const auto found = stalls_.find(graph);
  return found == stalls_.end() ? absl::OkStatus() : found->second;
}

std::map<std::string, absl::Status> TopicProgress::stalls() const {
  const Lock lock(mutex_);
  return stalls_;
}

void TopicProgress::Forget(const std::string& graph, int64_t offset) {
  const Lock lock(mutex_);
  if (halted_ || stalls_.erase(graph) == 0) return;
  std::erase_if(unfinished_, [&](const auto& one) HOLDING(mutex_) {
    const bool gone = one.first < offset && one.second.graph == graph;
    if (gone) read_.mutable_attempts()->erase(one.first);
    return gone;
  });
}

bool TopicProgress::Await(int64_t end, const std::string& graph,
                          std::chrono::steady_clock::time_point deadline) const {
  const auto finished = [&]() HOLDING(mutex_) {
    return read_.next_offset() >= end &&
           std::none_of(unfinished_.begin(), unfinished_.lower_bound(end),
                        [&](const auto& one) HOLDING(mutex_) {
                          return graph.empty() ? !stalls_.contains(one.second.graph)
                                               : one.second.graph == graph;
                        });
  };
  Lock lock(mutex_);
  changed_.wait_until(lock, deadline, [&]() HOLDING(mutex_) {
    return halted_ || stalls_.contains(graph) || finished();
  });
  return finished();
}

TopicProgress::Last TopicProgress::Read() const {
  const Lock lock(mutex_);
  return {read_.next_offset() - 1, read_.last_hash(), read_.topic_id()};
}

storage::ReplicaRecord TopicProgress::Applied() const {
  const Lock lock(mutex_);
  storage::ReplicaRecord applied = read_;
  if (unfinished_.empty()) return applied;
  applied.set_next_offset(unfinished_.begin()->first);
  applied.set_last_hash(unfinished_.begin()->second.hash_before);
  return applied;
}

}  // namespace biclique::server

#include "client/cli/connectors/output_guard.h"

#include "absl/strings/str_cat.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

constexpr std::chrono::seconds kVerifyInterval{2};
// Whoever has deleted the topic gets this many intervals to create it as they want it.
constexpr int kMostMisses = 4;

uint64_t HashOfEvent(const kafka::Record& record) {
  return kafka::HashOf(record.key, record.value);
}

template <typename Future>
bool IsReady(const Future& future, std::chrono::seconds wait = {}) {
  return future.valid() && future.wait_for(wait) == std::future_status::ready;
}

}  // namespace

OutputGuard::OutputGuard(const PublisherOptions& options, int32_t partitions)
    : options_(options),
      partitions_(partitions),
      inspector_(options.cluster, options.topic, options.name, HashOfEvent) {}

// A publisher need not have the right to read its topic, and then knows only its length.
absl::StatusOr<bool> OutputGuard::Contradicts(const kafka::Landmark& landmark) {
  absl::StatusOr<bool> replaced = inspector_.Contradicts(landmark);
  return absl::IsPermissionDenied(replaced.status()) ? false : replaced;
}

absl::StatusOr<const char*> OutputGuard::Resume(const OutputProof& stored) {
  if (stored.landmark) {
    BICLIQUE_ASSIGN(const bool replaced, Contradicts(*stored.landmark));
    if (replaced) return "topic";
  }
  if (stored.partitions == 0) {
    // Every partition gets the first snapshot or commit.
    BICLIQUE_ASSIGN(const int64_t end, inspector_.Find(kafka::Bound::kEnd, partitions_ - 1));
    BICLIQUE_ASSIGN(const int64_t first_end, inspector_.Find(kafka::Bound::kEnd, 0));
    const bool reaches_all = options_.watch.level == client::WatchLevel::kGroups;
    const bool has_written = std::holds_alternative<client::FromSnapshot>(options_.watch.start);
    if (reaches_all && end == 0 && first_end > 0) return "partitions";
    if (reaches_all && end == 0 && has_written) return "topic";
  } else if (stored.partitions != partitions_) {
    return "partitions";
  }
  landmark_ = stored.landmark;
  return nullptr;
}

absl::Status OutputGuard::VerifyIfDue() {
  if (std::chrono::steady_clock::now() - verified_at_ < kVerifyInterval) return absl::OkStatus();
  std::unique_lock lock(mutex_);
  const std::optional<kafka::Landmark> landmark = landmark_;
  const bool has_candidate = IsReady(candidate_);
  lock.unlock();
  const absl::StatusOr<int32_t> partitions = inspector_.CountPartitions();
  const absl::StatusOr<bool> replaced = !partitions.ok() ? partitions.status()
                                        : landmark       ? Contradicts(*landmark)
                                                         : absl::StatusOr<bool>(false);
  verified_at_ = std::chrono::steady_clock::now();
  misses_ = absl::IsNotFound(partitions.status()) ? misses_ + 1 : 0;
  if (misses_ >= kMostMisses || partitions.value_or(partitions_) != partitions_ ||
      replaced.value_or(false)) {
    return absl::UnavailableError(
        absl::StrCat("the topic ", options_.topic, " has more partitions, or was replaced"));
  }
  lock.lock();
  if (replaced.ok() && has_candidate && candidate_.valid()) {
    if (candidate_.get()) landmark_ = candidate_.get();
    candidate_ = {};
  }
  return absl::OkStatus();
}

kafka::Producer::Written OutputGuard::Watch(const kafka::Outgoing& record) {
  const std::lock_guard lock(mutex_);
  if (candidate_.valid()) return {};
  const auto promise = std::make_shared<std::promise<std::optional<kafka::Landmark>>>();
  candidate_ = promise->get_future();
  return [promise, partition = record.partition.value_or(0),
          hash = kafka::HashOf(record.key, record.value)](const absl::StatusOr<int64_t>& offset) {
    const bool known = offset.ok() && *offset >= 0;
    promise->set_value(known ? std::optional(kafka::Landmark{partition, *offset, hash})
                             : std::nullopt);
  };
}

OutputProof OutputGuard::Proof() {
  const std::lock_guard lock(mutex_);
  if (!landmark_ && IsReady(candidate_, std::chrono::seconds(5))) landmark_ = candidate_.get();
  return {partitions_, landmark_};
}

}  // namespace biclique::cli

#include "server/replica/topic_reader.h"

#include <spdlog/spdlog.h>

#include "core/base/sleep.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

using std::chrono::steady_clock;

constexpr size_t kMostHashes = 1 << 16;
constexpr std::chrono::milliseconds kRetryPause{500};
constexpr std::chrono::seconds kIdleCheck{3};

}  // namespace

TopicReader::TopicReader(ReplicationTopic& topic, TopicProgress& progress, bool skips_strays)
    : topic_(topic),
      progress_(progress),
      skips_strays_(skips_strays),
      next_(progress.Read().offset + 1),
      topic_id_(progress.Read().topic_id),
      hashes_{progress.Read().hash} {}

std::optional<uint64_t> TopicReader::HashAt(int64_t offset) const {
  const int64_t index = offset - next_ + std::ssize(hashes_);
  return index >= 0 && offset < next_ ? std::optional(hashes_[index]) : std::nullopt;
}

absl::Status TopicReader::Verify() {
  const absl::StatusOr<bool> replaced = topic_.Contradicts(next_ - 1, hashes_.back());
  asked_at_ = steady_clock::now();
  if (replaced.value_or(false)) {
    return Error(
        Code::kDataLoss,
        "the topic {} no longer has the record that this replica read at offset {}, so it "
        "was replaced or has lost records. To keep this replica's graphs, run it once with "
        "--leave-log; to follow the new topic, give it an empty folder",
        topic_.name(), next_ - 1);
  }
  return replaced.status();
}

absl::Status TopicReader::AwaitVerified(const std::stop_token& stop) {
  absl::Status status = Verify();
  while (kafka::MayPass(status) && SleepFor(stop, kRetryPause)) status = Verify();
  return status;
}

absl::StatusOr<storage::TopicEntry> TopicReader::Accept(const kafka::Record& record,
                                                        const std::stop_token& stop) {
  absl::StatusOr<storage::TopicEntry> entry = ReplicationTopic::Parse(record);
  const uint64_t its_topic = entry.ok() ? entry->topic_id() : 0;
  const bool foreign = its_topic != 0 && topic_id_ != 0 && its_topic != topic_id_;
  const bool has_proof = entry.ok() && entry->follows_hash() != 0;
  const std::optional<uint64_t> own = has_proof ? HashAt(entry->follows_offset()) : std::nullopt;
  const bool agrees = own && *own == entry->follows_hash();
  const bool disagrees = has_proof && !agrees && (own || entry->follows_offset() >= next_);
  const bool proven = agrees && entry->follows_offset() == next_ - 1;
  if (foreign || disagrees || !entry.ok() ||
      (!proven && steady_clock::now() - proven_at_ > kafka::kShortestReplacement)) {
    BICLIQUE_TRY(AwaitVerified(stop));
  }
  proven_at_ = steady_clock::now();

  // So this replica's history is the topic's, and it is the record's writer that is astray.
  if (foreign || (skips_strays_ && absl::IsInvalidArgument(entry.status()))) {
    spdlog::warn("passing over the record at offset {} of the topic {}, which is {}", next_,
                 topic_.name(), foreign ? "from a replica of another log" : "no replica's");
    return storage::TopicEntry();
  }
  if (topic_id_ == 0 && agrees) progress_.SetTopicId(topic_id_ = its_topic);
  if (topic_id_ == 0 && its_topic != 0 && disagrees) {
    entry = absl::DataLossError(
        "it may be from another log, and this folder is too old to tell; start this replica again "
        "from a newer backup of another");
  }
  if (entry.ok()) return entry;
  return Error(Code::kDataLoss, "cannot apply the record at offset {} of the topic {}: {}", next_,
               topic_.name(), MessageOf(entry.status()));
}

absl::StatusOr<std::optional<TopicReader::Item>> TopicReader::Next(const std::stop_token& stop) {
  if (read_ == nullptr) {
    BICLIQUE_ASSIGN(read_, topic_.ReadFrom(next_));
  }
  const auto polled = read_();
  if (kafka::MayPass(polled.status())) {
    spdlog::warn("waiting for the log: {}", MessageOf(polled.status()));
    read_ = nullptr;
    SleepFor(stop, kRetryPause);
    return std::nullopt;
  }
  if (absl::IsOutOfRange(polled.status())) {
    if (absl::Status same = Verify(); absl::IsDataLoss(same)) return same;
    return Error(Code::kDataLoss, "{}; start this replica again from a newer backup of another",
                 MessageOf(polled.status()));
  }
  BICLIQUE_TRY(polled.status());
  if (!polled->has_value()) {
    const bool due = steady_clock::now() - std::max(proven_at_, asked_at_) > kIdleCheck;
    if (absl::Status same = due ? Verify() : absl::OkStatus(); absl::IsDataLoss(same)) return same;
    return std::nullopt;
  }
  const kafka::Record& record = **polled;
  if (record.offset != next_) {
    return Error(Code::kDataLoss,
                 "the topic {} goes on at offset {} where {} was due; it must not be compacted, "
                 "or written by other programs",
                 topic_.name(), record.offset, next_);
  }
  if (record.is_end) return std::nullopt;
  BICLIQUE_ASSIGN(storage::TopicEntry entry, Accept(record, stop));
  if (hashes_.size() == kMostHashes) hashes_.pop_front();
  hashes_.push_back(HashOf(record));
  return Item{next_++, hashes_.back(), record.value.size(), std::move(entry)};
}

}  // namespace biclique::server

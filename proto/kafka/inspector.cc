#include "proto/kafka/inspector.h"

#include <xxhash.h>

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status_assign.h"

namespace biclique::kafka {
namespace {

constexpr Timeout kPatience = std::chrono::seconds(3);

}  // namespace

bool Compacts(const Properties& settings) {
  const auto policy = settings.find("cleanup.policy");
  return policy != settings.end() && absl::StrContains(policy->second, "compact");
}

uint64_t HashOf(std::string_view key, std::string_view value, int64_t milliseconds) {
  const uint64_t seed = XXH3_64bits_withSeed(key.data(), key.size(), milliseconds);
  return XXH3_64bits_withSeed(value.data(), value.size(), seed);
}

std::optional<Landmark> Landmark::Parse(const std::string& text) {
  const std::vector<std::string> words = absl::StrSplit(text, ':');
  Landmark landmark;
  const bool valid = words.size() == 3 && absl::SimpleAtoi(words[0], &landmark.partition) &&
                     absl::SimpleAtoi(words[1], &landmark.offset) &&
                     absl::SimpleAtoi(words[2], &landmark.hash);
  return valid && landmark.partition >= 0 && landmark.offset >= 0 ? std::optional(landmark)
                                                                  : std::nullopt;
}

std::string Landmark::Text() const { return absl::StrCat(partition, ":", offset, ":", hash); }

absl::Status Inspector::Connect() {
  if (consumer_ != nullptr) return absl::OkStatus();
  BICLIQUE_ASSIGN(consumer_, Consumer::OpenToPeek(cluster_, topic_, group_));
  return absl::OkStatus();
}

absl::StatusOr<Record> Inspector::Peek(int32_t partition, int64_t offset) {
  BICLIQUE_TRY(Connect());
  BICLIQUE_TRY(consumer_->Seek({{partition, offset}}));
  absl::StatusOr<std::optional<Record>> record = std::nullopt;
  const auto give_up = std::chrono::steady_clock::now() + kPatience;
  while (record.ok() && !*record && std::chrono::steady_clock::now() < give_up) {
    record = consumer_->Next(Timeout(100));
  }
  if (record.ok() && *record) {
    BICLIQUE_TRY(consumer_->Seek({}));
    return **std::move(record);
  }
  consumer_ = nullptr;
  BICLIQUE_TRY(record.status());
  return absl::UnavailableError(absl::StrCat("cannot read offset ", offset, " of the topic ",
                                             topic_, " on Kafka at ", cluster_.brokers));
}

absl::StatusOr<int32_t> Inspector::CountPartitions() {
  BICLIQUE_TRY(Connect());
  return consumer_->CountPartitions(topic_, kPatience);
}

absl::StatusOr<int64_t> Inspector::Find(Bound bound, int32_t partition) {
  BICLIQUE_TRY(Connect());
  BICLIQUE_ASSIGN(const Offsets offsets, consumer_->Find(bound, topic_, partition + 1, kPatience));
  return offsets.at(partition);
}

absl::StatusOr<std::optional<bool>> Inspector::IsCompacted() {
  BICLIQUE_TRY(Connect());
  const auto settings = consumer_->Settings(topic_, kPatience);
  if (absl::IsPermissionDenied(settings.status())) return std::nullopt;
  BICLIQUE_TRY(settings.status());
  return Compacts(*settings);
}

absl::StatusOr<bool> Inspector::Contradicts(const Landmark& landmark) {
  const absl::StatusOr<int32_t> partitions = CountPartitions();
  // A broker that has just started may not know the topic yet.
  if (!partitions.ok()) return absl::UnavailableError(partitions.status().message());
  if (*partitions <= landmark.partition) return true;
  BICLIQUE_ASSIGN(const int64_t end, Find(Bound::kEnd, landmark.partition));
  if (end <= landmark.offset) return true;
  BICLIQUE_ASSIGN(const int64_t first, Find(Bound::kFirst, landmark.partition));
  if (first > landmark.offset) return false;
  const absl::StatusOr<Record> record = Peek(landmark.partition, landmark.offset);
  if (absl::IsOutOfRange(record.status())) return absl::UnavailableError(record.status().message());
  BICLIQUE_TRY(record.status());
  if (record->offset == landmark.offset && !record->is_end) return hash_(*record) != landmark.hash;
  BICLIQUE_ASSIGN(const std::optional<bool> compacted, IsCompacted());
  return compacted == false;
}

}  // namespace biclique::kafka

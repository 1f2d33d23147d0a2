#include "server/replica/topic.h"

#include <xxhash.h>

namespace biclique::server {
namespace {

// A record's key names the oldest format of the topic that has all that it needs.
constexpr std::string_view kKeyPrefix = "bicliqued-log-";
constexpr std::string_view kFirstKey = "bicliqued-log-1";
constexpr std::string_view kSecondKey = "bicliqued-log-2";
constexpr std::string_view kThirdKey = "bicliqued-log-3";

}  // namespace

std::string_view ReplicationTopic::KeyOf(const storage::TopicEntry& entry) {
  if (!entry.piece().ignores().empty()) return kThirdKey;
  // Replicas of release 1.1 would pass over the list of ignored names, and over any later option.
  for (const storage::TopicBatch& batch : entry.batches().batches()) {
    if (!batch.batch().ignores().empty()) return kSecondKey;
  }
  constexpr int kLastFieldOfFirstKey = 7;
  v1::GraphOptions options = entry.has_create() ? entry.create().info().options() : entry.alter();
  if (options.listing() == v1::LISTING_MODE_BACKGROUND) return kThirdKey;
  options.clear_listing();
  // They would refuse rings on a general graph.
  const bool rings =
      std::count(options.track().begin(), options.track().end(), v1::INDEX_RINGS) > 0;
  if (rings && options.kind() == v1::GRAPH_KIND_GENERAL) return kSecondKey;
  if (options.keep() == 0) options.clear_keep();
  std::vector<const google::protobuf::FieldDescriptor*> given;
  v1::GraphOptions::GetReflection()->ListFields(options, &given);
  return !given.empty() && given.back()->number() > kLastFieldOfFirstKey ? kSecondKey : kFirstKey;
}

uint64_t HashOf(const kafka::Record& record) {
  return XXH3_64bits(record.value.data(), record.value.size());
}

absl::StatusOr<storage::TopicEntry> ReplicationTopic::Parse(const kafka::Record& record) {
  storage::TopicEntry entry;
  const bool known = record.key == kFirstKey || record.key == kSecondKey || record.key == kThirdKey;
  const bool parsed = known && entry.ParseFromString(record.value);
  if (parsed && entry.write_case() != storage::TopicEntry::WRITE_NOT_SET) return entry;
  if (!known && record.key.starts_with(kKeyPrefix)) {
    return absl::DataLossError("it is from a newer bicliqued; upgrade this replica");
  }
  return absl::InvalidArgumentError(
      "it is from another program; stop that one, and start every replica with "
      "--skip-stray-records");
}

}  // namespace biclique::server

#include "server/replica/topic.h"

#include <spdlog/spdlog.h>
#include <xxhash.h>

#include "server/base/status.h"

namespace biclique::server {
namespace {

// A record's key names the oldest format of the topic that has all that it needs.
constexpr std::string_view kKeyPrefix = "bicliqued-log-";
constexpr std::string_view kFirstKey = "bicliqued-log-1";
constexpr std::string_view kSecondKey = "bicliqued-log-2";
constexpr std::string_view kThirdKey = "bicliqued-log-3";

std::string_view KeyOf(const storage::TopicEntry& entry) {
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

}  // namespace

uint64_t HashOf(const kafka::Record& record) {
  return XXH3_64bits(record.value.data(), record.value.size());
}

absl::StatusOr<std::unique_ptr<ReplicationTopic>> ReplicationTopic::Open(const Config& config) {
  auto topic = std::make_unique<ReplicationTopic>();
  topic->name_ = config.replication_topic;
  BICLIQUE_ASSIGN(topic->cluster_,
                  kafka::Cluster::Load(config.replication_brokers, config.kafka_config));
  topic->cluster_.warn = [](const std::string& text) { spdlog::warn("Kafka: {}", text); };
  // --max-queued-writes bounds the queue, so that no call waits for room in it.
  BICLIQUE_ASSIGN(
      topic->producer_,
      kafka::Producer::Open(topic->cluster_, {{"linger.ms", "0"}, {"message.timeout.ms", "10000"}},
                            {{"queue.buffering.max.kbytes", "2097151"},
                             {"queue.buffering.max.messages", "10000000"}}));
  return topic;
}

absl::Status ReplicationTopic::Prepare(bool may_create) {
  const kafka::Properties settings = {{"cleanup.policy", "delete"},
                                      {"retention.ms", "-1"},
                                      {"retention.bytes", "-1"},
                                      {"max.message.bytes", "1048588"},
                                      {"unclean.leader.election.enable", "false"}};
  BICLIQUE_ASSIGN(const int32_t partitions, may_create ? producer_->EnsureTopic(name_, settings)
                                                       : producer_->CountPartitions(name_));
  if (partitions != 1) {
    return Error(
        Code::kFailedPrecondition,
        "the topic {} has {} partitions, and a log needs one order; give --log-topic a new "
        "name, or a topic with one partition",
        name_, partitions);
  }
  auto found = producer_->Settings(name_);
  if (absl::IsPermissionDenied(found.status())) {
    spdlog::warn("{}, or make sure yourself that it is not compacted", MessageOf(found.status()));
    return absl::OkStatus();
  }
  BICLIQUE_TRY(found.status());
  BICLIQUE_ASSIGN(const int32_t copies, producer_->CountCopies(name_));
  if (copies > 1 && ((*found)["min.insync.replicas"] == "1" ||
                     (*found)["unclean.leader.election.enable"] == "true")) {
    spdlog::warn(
        "the topic {} can lose acknowledged writes with one broker; set its "
        "min.insync.replicas to 2, and unclean.leader.election.enable to false",
        name_);
  }
  return CheckPolicy(*found);
}

absl::Status ReplicationTopic::CheckNotCompacted() {
  BICLIQUE_ASSIGN(const kafka::Properties settings,
                  producer_->Settings(name_, std::chrono::seconds(1)));
  return CheckPolicy(settings);
}

absl::Status ReplicationTopic::CheckPolicy(const kafka::Properties& settings) const {
  if (!kafka::Compacts(settings)) return absl::OkStatus();
  return Error(Code::kFailedPrecondition,
               "the topic {} is compacted, which erases a log; set its cleanup.policy to delete",
               name_);
}

absl::StatusOr<int64_t> ReplicationTopic::Find(kafka::Bound bound, kafka::Timeout timeout) {
  BICLIQUE_ASSIGN(const kafka::Offsets offsets, producer_->Find(bound, name_, 1, timeout));
  return offsets.at(0);
}

absl::Status ReplicationTopic::Append(const storage::TopicEntry& entry,
                                      kafka::Producer::Written written) {
  return producer_->Send(name_, {KeyOf(entry), entry.SerializeAsString(), 0}, std::move(written));
}

std::string ReplicationTopic::Group() const {
  const auto own = cluster_.properties.find("group.id");
  return own != cluster_.properties.end() ? own->second : name_;
}

absl::StatusOr<std::unique_ptr<kafka::Consumer>> ReplicationTopic::ReadFrom(int64_t offset) const {
  BICLIQUE_ASSIGN(auto consumer, kafka::Consumer::Open(cluster_, name_, Group()));
  BICLIQUE_TRY(consumer->Seek({{0, offset}}));
  return consumer;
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

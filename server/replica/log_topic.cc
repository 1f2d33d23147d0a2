#include "server/replica/log_topic.h"

#include <spdlog/spdlog.h>

#include "server/base/status.h"

namespace biclique::server {
namespace {

// The key of every record, which names the log's format.
constexpr std::string_view kEntryKey = "bicliqued-log-1";

}  // namespace

absl::StatusOr<std::unique_ptr<LogTopic>> LogTopic::Open(const Config& config) {
  auto topic = std::make_unique<LogTopic>();
  topic->name_ = config.log_topic;
  BICLIQUE_ASSIGN(topic->cluster_, kafka::Cluster::Load(config.log_brokers, config.log_properties));
  topic->cluster_.warn = [](const std::string& text) { spdlog::warn("Kafka: {}", text); };
  // --max-queued-writes bounds the queue, so that no call waits for room in it.
  BICLIQUE_ASSIGN(
      topic->producer_,
      kafka::Producer::Open(topic->cluster_, {{"linger.ms", "0"}, {"message.timeout.ms", "10000"}},
                            {{"queue.buffering.max.kbytes", "2097151"},
                             {"queue.buffering.max.messages", "10000000"}}));
  return topic;
}

absl::Status LogTopic::Prepare(bool may_create) {
  const kafka::Properties settings = {{"cleanup.policy", "delete"},
                                      {"retention.ms", "-1"},
                                      {"retention.bytes", "-1"},
                                      {"max.message.bytes", "1048588"},
                                      {"unclean.leader.election.enable", "false"}};
  BICLIQUE_ASSIGN(const int32_t partitions, may_create ? producer_->EnsureTopic(name_, settings)
                                                       : producer_->CountPartitions(name_));
  if (partitions == 1) return absl::OkStatus();
  return Error(Code::kFailedPrecondition,
               "the topic {} has {} partitions, and a log needs one order; give --log-topic a new "
               "name, or a topic with one partition",
               name_, partitions);
}

absl::StatusOr<int64_t> LogTopic::Find(kafka::Bound bound, kafka::Timeout timeout) {
  BICLIQUE_ASSIGN(const kafka::Offsets offsets, producer_->Find(bound, name_, 1, timeout));
  return offsets.at(0);
}

absl::Status LogTopic::Append(const storage::LogEntry& entry, kafka::Producer::Written written) {
  return producer_->Send(name_, {kEntryKey, entry.SerializeAsString(), 0}, std::move(written));
}

absl::StatusOr<std::unique_ptr<kafka::Consumer>> LogTopic::ReadFrom(int64_t offset) const {
  const auto own = cluster_.properties.find("group.id");
  BICLIQUE_ASSIGN(auto consumer,
                  kafka::Consumer::Open(cluster_, name_,
                                        own != cluster_.properties.end() ? own->second : name_));
  BICLIQUE_TRY(consumer->Seek({{0, offset}}));
  return consumer;
}

absl::StatusOr<storage::LogEntry> LogTopic::Parse(const kafka::Record& record) {
  storage::LogEntry entry;
  if (record.key == kEntryKey && entry.ParseFromString(record.value) &&
      entry.write_case() != storage::LogEntry::WRITE_NOT_SET) {
    return entry;
  }
  return absl::DataLossError(
      "it is from a newer bicliqued, or from another program; upgrade this replica, or give the "
      "replicas a topic of their own");
}

}  // namespace biclique::server

// The replication topic on Kafka.
#include <spdlog/spdlog.h>

#include "server/base/status.h"
#include "server/replica/topic.h"

namespace biclique::server {
namespace {

class KafkaTopic final : public ReplicationTopic {
 public:
  KafkaTopic(kafka::Cluster cluster, std::string name, std::unique_ptr<kafka::Producer> producer)
      : cluster_(std::move(cluster)), name_(std::move(name)), producer_(std::move(producer)) {}

  const std::string& name() const override { return name_; }

  absl::Status Prepare(bool may_create) override {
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

  absl::Status CheckNotCompacted() override {
    BICLIQUE_ASSIGN(const kafka::Properties settings,
                    producer_->Settings(name_, std::chrono::seconds(1)));
    return CheckPolicy(settings);
  }

  absl::StatusOr<int64_t> Find(kafka::Bound bound, kafka::Timeout timeout) override {
    BICLIQUE_ASSIGN(const kafka::Offsets offsets, producer_->Find(bound, name_, 1, timeout));
    return offsets.at(0);
  }

  absl::Status Append(const storage::TopicEntry& entry, kafka::Producer::Written written) override {
    return producer_->Send(name_, {KeyOf(entry), entry.SerializeAsString(), 0}, std::move(written));
  }

  absl::StatusOr<Reader> ReadFrom(int64_t offset) const override {
    BICLIQUE_ASSIGN(const std::shared_ptr<kafka::Consumer> consumer,
                    kafka::Consumer::Open(cluster_, name_, Group()));
    BICLIQUE_TRY(consumer->Seek({{0, offset}}));
    return [consumer] { return consumer->Next(kafka::Timeout(50)); };
  }

  absl::StatusOr<bool> Contradicts(int64_t offset, uint64_t hash) override {
    return inspector_.Contradicts({0, offset, hash});
  }

 private:
  std::string Group() const {
    const auto own = cluster_.properties.find("group.id");
    return own != cluster_.properties.end() ? own->second : name_;
  }

  absl::Status CheckPolicy(const kafka::Properties& settings) const {
    if (!kafka::Compacts(settings)) return absl::OkStatus();
    return Error(Code::kFailedPrecondition,
                 "the topic {} is compacted, which erases a log; set its cleanup.policy to delete",
                 name_);
  }

  const kafka::Cluster cluster_;
  const std::string name_;
  kafka::Inspector inspector_{cluster_, name_, Group(), HashOf};
  const std::unique_ptr<kafka::Producer> producer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ReplicationTopic>> ReplicationTopic::OnKafka(const Config& config) {
  BICLIQUE_ASSIGN(kafka::Cluster cluster,
                  kafka::Cluster::Load(config.replication_brokers, config.kafka_config));
  cluster.warn = [](const std::string& text) { spdlog::warn("Kafka: {}", text); };
  // --max-queued-writes bounds the queue, so that no call waits for room in it.
  BICLIQUE_ASSIGN(auto producer, kafka::Producer::Open(
                                     cluster, {{"linger.ms", "0"}, {"message.timeout.ms", "10000"}},
                                     {{"queue.buffering.max.kbytes", "2097151"},
                                      {"queue.buffering.max.messages", "10000000"}}));
  return std::make_unique<KafkaTopic>(std::move(cluster), config.replication_topic,
                                      std::move(producer));
}

}  // namespace biclique::server

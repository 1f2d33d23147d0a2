#include "client/cli/connectors/outbox.h"

#include <nlohmann/json.hpp>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/connectors/record_parts.h"
#include "core/base/sleep.h"
#include "core/base/status_assign.h"
#include "core/graph/labels.h"
#include "proto/kafka/consumer.h"

namespace biclique::cli {
namespace {

constexpr std::chrono::milliseconds kCommitInterval{100};
// A place that comes with no event only keeps the cursor from expiring.
constexpr std::chrono::milliseconds kIdleCommitInterval{2000};
constexpr char kTimeoutProperty[] = "transaction.timeout.ms";
constexpr int64_t kDefaultTimeoutMilliseconds = 300'000;

std::string FormatPlace(const PublishedPlace& place) {
  const client::Cursor& cursor = place.cursor;
  nlohmann::ordered_json json = {
      {"subject", place.subject},        {"revision", cursor.revision},
      {"history_id", cursor.history_id}, {"ring_sequence", cursor.ring_sequence},
      {"replica", cursor.replica},       {"owes_snapshot", place.owes_snapshot},
      {"maximum", place.maximum}};
  if (cursor.suspended) json["suspended"] = *cursor.suspended;
  if (const auto& sizes = cursor.effective) {
    json["effective"] = {sizes->min_left, sizes->min_right, sizes->min_size};
  }
  json["partitions"] = place.proof.partitions;
  if (place.proof.landmark) json["landmark"] = place.proof.landmark->Text();
  return json.dump();
}

absl::StatusOr<PublishedPlace> ParsePlace(const std::string& text) try {
  const auto json = nlohmann::json::parse(text);
  PublishedPlace place = {
      json.at("subject"),
      {json.at("revision"), json.at("history_id"), json.at("ring_sequence"), json.at("replica")},
      json.at("owes_snapshot"),
      json.at("maximum")};
  if (json.contains("suspended")) place.cursor.suspended = json["suspended"].get<bool>();
  if (const auto sizes = json.find("effective"); sizes != json.end()) {
    place.cursor.effective = {sizes->at(0), sizes->at(1), sizes->at(2)};
  }
  place.proof = {json.value("partitions", 0), kafka::Landmark::Parse(json.value("landmark", ""))};
  return place;
} catch (const nlohmann::json::exception&) {
  return absl::FailedPreconditionError(
      "the stored cursor is not one that `publish` wrote; give another --name or --cursor-topic");
}

}  // namespace

absl::StatusOr<std::unique_ptr<Outbox>> Outbox::Open(const PublisherOptions& options,
                                                     PublisherTotals& totals,
                                                     std::function<void()> on_failure) {
  std::unique_ptr<Outbox> outbox(new Outbox(options, totals));
  BICLIQUE_ASSIGN(outbox->producer_,
                  kafka::Producer::Open(
                      options.cluster,
                      {{kTimeoutProperty, absl::StrCat(kDefaultTimeoutMilliseconds)},
                       {"queue.buffering.max.kbytes", "65536"},
                       {"message.max.bytes", absl::StrCat(options.max_record_bytes + 100'000)}},
                      {{"transactional.id", options.name}}));
  kafka::Producer& producer = *outbox->producer_;
  BICLIQUE_ASSIGN(outbox->partitions_, producer.EnsureTopic(options.topic, {}));
  const kafka::Properties compacted = {{"cleanup.policy", "compact"},
                                       {"segment.bytes", "16777216"}};
  BICLIQUE_TRY(producer.EnsureTopic(options.cursor_topic, compacted).status());
  BICLIQUE_TRY(producer.StartTransactions());
  BICLIQUE_TRY(outbox->ReadStored());
  outbox->guard_ = std::make_unique<OutputGuard>(options, outbox->partitions_);
  if (outbox->stored_) {
    BICLIQUE_ASSIGN(outbox->loss_, outbox->guard_->Resume(outbox->stored_->proof));
  }
  outbox->timer_ = std::jthread(
      [self = outbox.get(), on_failure = std::move(on_failure)](const std::stop_token& stop) {
        while (SleepFor(stop, kCommitInterval / 4)) {
          const absl::Status same = self->guard_->VerifyIfDue();
          const std::lock_guard lock(self->mutex_);
          self->status_.Update(same);
          if (!self->CommitIfDue().ok()) return on_failure();
        }
      });
  return outbox;
}

Outbox::~Outbox() {
  timer_ = {};
  // An open transaction would hold up the topic's consumers until it times out.
  if (begun_ && !absl::IsUnavailable(status_)) producer_->Abort().IgnoreError();
}

// Kafka completes a transaction some time after it has accepted the commit. A record of this
// producer's own comes after all that its predecessors committed.
absl::Status Outbox::ReadStored() {
  const Secret random = RandomSecret();
  const std::string mark = absl::BytesToHexString(std::string(random.begin(), random.end()));
  BICLIQUE_TRY(Send(options_.cursor_topic, {options_.name + "/start", mark, 0}));
  begun_ = false;
  BICLIQUE_TRY(producer_->Commit());
  BICLIQUE_ASSIGN(const auto consumer,
                  kafka::Consumer::Open(options_.cluster, options_.cursor_topic, options_.name));
  BICLIQUE_TRY(consumer->Seek({{0, static_cast<int64_t>(kafka::Bound::kFirst)}}));
  std::string last;
  for (auto heard_at = std::chrono::steady_clock::now();;) {
    BICLIQUE_ASSIGN(const std::optional<kafka::Record> record, consumer->Next(kCommitInterval));
    if (record) heard_at = std::chrono::steady_clock::now();
    if (record) start_offset_ = record->offset;
    if (record && record->value == mark) break;
    if (record && record->key == options_.name) last = record->value;
    if (std::chrono::steady_clock::now() - heard_at < 3 * kafka::kRequestTimeout) continue;
    return absl::UnavailableError(absl::StrCat(
        "cannot read the topic ", options_.cursor_topic,
        " to its end; Kafka is down, or another publisher has left a transaction open in it"));
  }
  if (!last.empty()) {
    BICLIQUE_ASSIGN(stored_, ParsePlace(last));
  }
  return absl::OkStatus();
}

// Kafka fences a producer whose transaction has timed out just as it does one that was replaced.
bool Outbox::HasTimedOut() {
  const std::lock_guard lock(mutex_);
  int64_t timeout = kDefaultTimeoutMilliseconds;
  const kafka::Properties& properties = options_.cluster.properties;
  if (const auto own = properties.find(kTimeoutProperty);
      (own != properties.end() && !absl::SimpleAtoi(own->second, &timeout)) ||
      std::chrono::steady_clock::now() - begun_at_ < kafka::Timeout(timeout)) {
    return false;
  }
  const auto consumer =
      kafka::Consumer::OpenToPeek(options_.cluster, options_.cursor_topic, options_.name);
  if (!consumer.ok() || !(*consumer)->Seek({{0, start_offset_ + 1}}).ok()) return false;
  while (true) {
    const auto record = (*consumer)->Next(kafka::kRequestTimeout).value_or(std::nullopt);
    if (!record || record->key == options_.name + "/start") return false;
    if (record->is_end) return true;
  }
}

absl::Status Outbox::Send(const std::string& topic, const kafka::Outgoing& record,
                          const kafka::Producer::Written& written) {
  if (status_.ok() && !std::exchange(begun_, true)) {
    begun_at_ = std::chrono::steady_clock::now();
    status_ = producer_->Begin();
  }
  if (status_.ok()) status_ = producer_->Send(topic, record, written);
  if (!status_.ok() && written) written(status_);
  return status_;
}

absl::Status Outbox::Add(const std::string& key, std::string_view event, To to) {
  const std::lock_guard lock(mutex_);
  whole_ = false;
  ++events_;
  const auto send = [&](std::string_view value) -> absl::Status {
    const auto send_to = [&](int32_t partition) {
      const kafka::Outgoing record = {key, value, partition};
      return Send(options_.topic, record, guard_->Watch(record));
    };
    // Kafka's own choice would use new partitions, which lack the events that all must get.
    if (to == To::kKeysPartition) return send_to(producer_->PartitionOf(key, partitions_));
    for (int32_t i = 0; i < (to == To::kAllPartitions ? partitions_ : 1); ++i) {
      BICLIQUE_TRY(send_to(i));
    }
    return absl::OkStatus();
  };
  if (event.size() <= options_.max_record_bytes) return send(event);
  for (const std::string& part : SplitEvent(event, options_.max_record_bytes)) {
    BICLIQUE_TRY(send(part));
  }
  return absl::OkStatus();
}

absl::Status Outbox::Reach(const PublishedPlace& place) {
  const std::lock_guard lock(mutex_);
  whole_ = true;
  uncommitted_ = place;
  return CommitIfDue();
}

absl::Status Outbox::CommitIfDue() {
  const auto interval = events_ > 0 ? kCommitInterval : kIdleCommitInterval;
  return whole_ && std::chrono::steady_clock::now() - committed_at_ >= interval ? Commit()
                                                                                : status_;
}

absl::Status Outbox::Commit() {
  if (!uncommitted_ || !status_.ok()) return status_;
  uncommitted_->proof = guard_->Proof();
  BICLIQUE_TRY(Send(options_.cursor_topic, {options_.name, FormatPlace(*uncommitted_), 0}));
  BICLIQUE_TRY(status_ = producer_->Commit());
  begun_ = false;
  committed_at_ = std::chrono::steady_clock::now();
  totals_.revision = std::exchange(uncommitted_, {})->cursor.revision;
  totals_.events += std::exchange(events_, 0);
  ++totals_.transactions;
  return status_;
}

absl::Status Outbox::Settle() {
  const std::lock_guard lock(mutex_);
  if (whole_ || !status_.ok()) return Commit();
  whole_ = true;
  begun_ = false;
  events_ = 0;
  uncommitted_.reset();
  return status_ = producer_->Abort();
}

}  // namespace biclique::cli

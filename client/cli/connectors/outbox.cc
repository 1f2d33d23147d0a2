#include "client/cli/connectors/outbox.h"

#include <nlohmann/json.hpp>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "client/cli/connectors/record_parts.h"
#include "client/kafka/consumer.h"
#include "core/base/rest.h"
#include "core/base/status_assign.h"
#include "core/graph/labels.h"

namespace biclique::cli {
namespace {

constexpr std::chrono::milliseconds kCommitInterval{100};
// A place that comes with no event only keeps the cursor from expiring.
constexpr std::chrono::milliseconds kIdleCommitInterval{2000};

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
                      {{"transaction.timeout.ms", "300000"},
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
  outbox->timer_ = std::jthread(
      [self = outbox.get(), on_failure = std::move(on_failure)](const std::stop_token& stop) {
        while (Rest(stop, kCommitInterval / 4)) {
          const std::lock_guard lock(self->mutex_);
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

absl::Status Outbox::Send(const std::string& topic, const kafka::Outgoing& record) {
  if (status_.ok() && !std::exchange(begun_, true)) status_ = producer_->Begin();
  if (status_.ok()) status_ = producer_->Send(topic, record);
  return status_;
}

absl::Status Outbox::Add(const std::string& key, std::string_view event, To to) {
  const std::lock_guard lock(mutex_);
  whole_ = false;
  ++events_;
  const auto send = [&](std::string_view value) -> absl::Status {
    if (to == To::kKeysPartition) return Send(options_.topic, {key, value});
    for (int32_t i = 0; i < (to == To::kAllPartitions ? partitions_ : 1); ++i) {
      BICLIQUE_TRY(Send(options_.topic, {key, value, i}));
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
  if (!uncommitted_) return status_;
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

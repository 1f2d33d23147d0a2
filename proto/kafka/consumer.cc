#include "proto/kafka/consumer.h"

#include <librdkafka/rdkafka.h>

#include <span>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace biclique::kafka {
namespace {

std::string TextOf(const void* bytes, size_t size) {
  return size == 0 ? std::string() : std::string(static_cast<const char*>(bytes), size);
}

// Before version 2.6.1, librdkafka leaves an event in the queue of a partition that it stops
// reading. If the topic is then deleted or forbidden, destroying the consumer waits for ever for
// that event to go.
void EmptyAndRelease(rd_kafka_queue_t* queue) {
  if (queue == nullptr) return;
  while (rd_kafka_message_t* left = rd_kafka_consume_queue(queue, 0))
    rd_kafka_message_destroy(left);
  rd_kafka_queue_destroy(queue);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Consumer>> Consumer::Open(const Cluster& cluster, std::string topic,
                                                         const std::string& group) {
  std::unique_ptr<Consumer> consumer(new Consumer(cluster, std::move(topic)));
  // librdkafka pauses for a second whenever its queue is full, so the queue is long.
  BICLIQUE_TRY(consumer->Start({{"queued.min.messages", "500000"}, {"fetch.wait.max.ms", "100"}},
                               {{"isolation.level", "read_committed"}}, group));
  return consumer;
}

absl::StatusOr<std::unique_ptr<Consumer>> Consumer::OpenToPeek(const Cluster& cluster,
                                                               std::string topic,
                                                               const std::string& group) {
  std::unique_ptr<Consumer> consumer(new Consumer(cluster, std::move(topic)));
  BICLIQUE_TRY(consumer->Start(
      {{"fetch.message.max.bytes", "16384"}},
      {{"isolation.level", "read_uncommitted"}, {"fetch.wait.max.ms", "5"}}, group));
  return consumer;
}

absl::Status Consumer::Start(Properties defaults, Properties required, const std::string& group) {
  defaults.insert({{"fetch.error.backoff.ms", "50"}, {"check.crcs", "true"}});
  // It joins no group, so the session only bounds how long an offset waits for a broker at the end.
  required.insert({{"group.id", group},
                   {"session.timeout.ms", "2000"},
                   {"enable.auto.commit", "false"},
                   {"enable.auto.offset.store", "false"},
                   {"enable.partition.eof", "true"},
                   {"auto.offset.reset", "error"}});
  BICLIQUE_TRY(Connect(/*produces=*/false, rd_kafka_conf_new(), std::move(defaults), required));
  rd_kafka_poll_set_consumer(handle_);
  return absl::OkStatus();
}

Consumer::~Consumer() {
  if (queues_.empty()) return;
  // The first call asks the partitions to stop, and the second returns once they have.
  rd_kafka_assign(handle_, nullptr);
  rd_kafka_assign(handle_, nullptr);
}

absl::Status Consumer::Seek(const Offsets& offsets) {
  for (const auto& [partition, offset] : offsets) {
    queues_[partition].reset(rd_kafka_queue_get_partition(handle_, topic_.c_str(), partition),
                             EmptyAndRelease);
  }
  const rd_kafka_resp_err_t error = rd_kafka_assign(handle_, ListOf(topic_, offsets).get());
  return error == RD_KAFKA_RESP_ERR_NO_ERROR ? absl::OkStatus()
                                             : Failure("read the topic " + topic_, error);
}

absl::StatusOr<std::optional<Record>> Consumer::Next(Timeout timeout) {
  const std::unique_ptr<rd_kafka_message_t, decltype(&rd_kafka_message_destroy)> message(
      rd_kafka_consumer_poll(handle_, static_cast<int>(timeout.count())), rd_kafka_message_destroy);
  if (message == nullptr) return std::nullopt;
  switch (message->err) {
    case RD_KAFKA_RESP_ERR_NO_ERROR:
      return Record{message->partition, message->offset,
                    rd_kafka_message_timestamp(message.get(), nullptr),
                    TextOf(message->key, message->key_len), TextOf(message->payload, message->len)};
    case RD_KAFKA_RESP_ERR__PARTITION_EOF:
      return Record{.partition = message->partition, .offset = message->offset, .is_end = true};
    case RD_KAFKA_RESP_ERR__AUTO_OFFSET_RESET:
    case RD_KAFKA_RESP_ERR_OFFSET_OUT_OF_RANGE:
      return absl::OutOfRangeError(
          absl::StrCat("partition ", message->partition, " of the topic ", topic_,
                       " lacks the next offset: retention has removed it, or the topic was "
                       "replaced"));
    case RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED:
      return Failure("read the topic " + topic_, message->err);
    // After these, librdkafka would skip records or never get any.
    case RD_KAFKA_RESP_ERR__BAD_MSG:
    case RD_KAFKA_RESP_ERR__BAD_COMPRESSION:
    case RD_KAFKA_RESP_ERR__NOT_IMPLEMENTED:
    case RD_KAFKA_RESP_ERR__FATAL:
      return absl::FailedPreconditionError(
          absl::StrCat("cannot read partition ", message->partition, " of the topic ", topic_, ": ",
                       rd_kafka_message_errstr(message.get())));
    default:
      Warn(rd_kafka_message_errstr(message.get()));
      return std::nullopt;
  }
}

void Consumer::ShowProgress(const Offsets& offsets, Timeout wait) {
  rd_kafka_queue_t* queue = rd_kafka_queue_new(handle_);
  rd_kafka_commit_queue(handle_, ListOf(topic_, offsets).get(), queue, nullptr, nullptr);
  rd_kafka_event_destroy(rd_kafka_queue_poll(queue, static_cast<int>(wait.count())));
  rd_kafka_queue_destroy(queue);
}

absl::StatusOr<Offsets> Consumer::ShownProgress(int32_t partitions) {
  Offsets offsets;
  for (int32_t i = 0; i < partitions; ++i) offsets[i] = RD_KAFKA_OFFSET_INVALID;
  const List list = ListOf(topic_, std::exchange(offsets, {}));
  const rd_kafka_resp_err_t error =
      rd_kafka_committed(handle_, list.get(), static_cast<int>(kRequestTimeout.count()));
  if (error != RD_KAFKA_RESP_ERR_NO_ERROR) return Failure("read the group's offsets", error);
  for (const rd_kafka_topic_partition_t& found : std::span(list->elems, list->cnt)) {
    if (found.offset >= 0) offsets[found.partition] = found.offset;
  }
  return offsets;
}

}  // namespace biclique::kafka

#include "proto/kafka/producer.h"

#include <librdkafka/rdkafka.h>

#include <array>
#include <future>

#include "core/base/status_macros.h"

namespace biclique::kafka {
namespace {

constexpr int kTransactionStepMilliseconds = 30'000;

}  // namespace

absl::StatusOr<std::unique_ptr<Producer>> Producer::Open(const Cluster& cluster,
                                                         Properties defaults, Properties required) {
  std::unique_ptr<Producer> producer(new Producer(cluster));
  defaults.emplace("partitioner", "murmur2_random");
  if (const auto own = cluster.properties.find("partitioner"); own != cluster.properties.end()) {
    producer->partitioner_ = own->second;
  }
  required.insert(
      {{"enable.idempotence", "true"}, {"acks", "all"}, {"isolation.level", "read_committed"}});
  rd_kafka_conf_t* conf = rd_kafka_conf_new();
  rd_kafka_conf_set_dr_msg_cb(conf, [](rd_kafka_t*, const rd_kafka_message_t* record, void* self) {
    const std::unique_ptr<Written> written(static_cast<Written*>(record->_private));
    if (written == nullptr) return;
    (*written)(record->err == RD_KAFKA_RESP_ERR_NO_ERROR
                   ? absl::StatusOr<int64_t>(record->offset)
                   : static_cast<Producer*>(static_cast<Handle*>(self))
                         ->SendFailure(rd_kafka_topic_name(record->rkt), record->err));
  });
  BICLIQUE_TRY(producer->Connect(/*produces=*/true, conf, std::move(defaults), required));
  producer->poller_ = std::jthread([handle = producer->handle_](const std::stop_token& stop) {
    while (!stop.stop_requested()) rd_kafka_poll(handle, 50);
  });
  return producer;
}

Producer::~Producer() {
  if (handle_ == nullptr) return;
  poller_ = {};
  rd_kafka_purge(handle_, RD_KAFKA_PURGE_F_QUEUE | RD_KAFKA_PURGE_F_INFLIGHT);
  rd_kafka_poll(handle_, 0);
}

absl::Status Producer::SendFailure(const std::string& topic, int error) const {
  std::array<char, 512> detail = {};
  if (error == RD_KAFKA_RESP_ERR__FATAL) {
    const rd_kafka_resp_err_t cause = rd_kafka_fatal_error(handle_, detail.data(), detail.size());
    if (cause == RD_KAFKA_RESP_ERR__FENCED) error = cause;
  }
  return Failure("write to the topic " + topic, error, detail.data());
}

absl::Status Producer::Send(const std::string& topic, const Outgoing& record, Written written) {
  auto* owned = written ? new Written(std::move(written)) : nullptr;
  rd_kafka_headers_t* headers = rd_kafka_headers_new(record.headers.size());
  for (const auto& [name, value] : record.headers) {
    rd_kafka_header_add(headers, name.c_str(), -1, value.data(), std::ssize(value));
  }
  std::array<rd_kafka_vu_t, 7> parts = {};
  size_t used = 0;
  const auto part = [&](rd_kafka_vtype_t type) -> auto& {
    parts[used].vtype = type;
    return parts[used++].u;
  };
  part(RD_KAFKA_VTYPE_TOPIC).cstr = topic.c_str();
  part(RD_KAFKA_VTYPE_PARTITION).i32 = record.partition.value_or(RD_KAFKA_PARTITION_UA);
  part(RD_KAFKA_VTYPE_KEY).mem = {const_cast<char*>(record.key.data()), record.key.size()};
  part(RD_KAFKA_VTYPE_VALUE).mem = {const_cast<char*>(record.value.data()), record.value.size()};
  part(RD_KAFKA_VTYPE_MSGFLAGS).i = RD_KAFKA_MSG_F_COPY | RD_KAFKA_MSG_F_BLOCK;
  part(RD_KAFKA_VTYPE_OPAQUE).ptr = owned;
  part(RD_KAFKA_VTYPE_HEADERS).headers = headers;
  rd_kafka_error_t* error = rd_kafka_produceva(handle_, parts.data(), used);
  if (error == nullptr) return absl::OkStatus();
  const rd_kafka_resp_err_t code = rd_kafka_error_code(error);
  rd_kafka_error_destroy(error);
  rd_kafka_headers_destroy(headers);
  delete owned;
  return SendFailure(topic, code);
}

absl::Status Producer::Write(const std::string& topic, const Outgoing& record,
                             const std::function<absl::Status()>& interrupt) {
  const auto outcome = std::make_shared<std::promise<absl::Status>>();
  std::future<absl::Status> future = outcome->get_future();
  BICLIQUE_TRY(
      Send(topic, record, [outcome](const auto& offset) { outcome->set_value(offset.status()); }));
  while (future.wait_for(Timeout(500)) != std::future_status::ready) BICLIQUE_TRY(interrupt());
  return future.get();
}

int32_t Producer::PartitionOf(std::string_view key, int32_t partitions) const {
  const auto choose = partitioner_.starts_with("consistent") ? rd_kafka_msg_partitioner_consistent
                      : partitioner_.starts_with("fnv1a")    ? rd_kafka_msg_partitioner_fnv1a
                                                             : rd_kafka_msg_partitioner_murmur2;
  return choose(nullptr, key.data(), key.size(), partitions, nullptr, nullptr);
}

absl::Status Producer::Outcome(const char* action, rd_kafka_error_t* error) const {
  if (error == nullptr) return absl::OkStatus();
  absl::Status status = Failure(action, rd_kafka_error_code(error), rd_kafka_error_string(error));
  rd_kafka_error_destroy(error);
  return status;
}

absl::Status Producer::StartTransactions() {
  return Outcome("start transactions",
                 rd_kafka_init_transactions(handle_, kTransactionStepMilliseconds));
}

absl::Status Producer::Begin() {
  return Outcome("begin a transaction", rd_kafka_begin_transaction(handle_));
}

absl::Status Producer::Commit() {
  return Outcome("commit a transaction",
                 rd_kafka_commit_transaction(handle_, kTransactionStepMilliseconds));
}

absl::Status Producer::Abort() {
  return Outcome("abort a transaction",
                 rd_kafka_abort_transaction(handle_, kTransactionStepMilliseconds));
}

}  // namespace biclique::kafka

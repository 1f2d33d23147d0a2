#include "proto/kafka/handle.h"

#include <librdkafka/rdkafka.h>
#include <openssl/x509.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <span>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_assign.h"

namespace biclique::kafka {
namespace {

using std::chrono::steady_clock;

absl::StatusCode CodeOf(rd_kafka_resp_err_t error) {
  switch (error) {
    case RD_KAFKA_RESP_ERR_MSG_SIZE_TOO_LARGE:
    case RD_KAFKA_RESP_ERR_RECORD_LIST_TOO_LARGE:
      return absl::StatusCode::kResourceExhausted;
    case RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED:
    case RD_KAFKA_RESP_ERR_CLUSTER_AUTHORIZATION_FAILED:
    case RD_KAFKA_RESP_ERR_TRANSACTIONAL_ID_AUTHORIZATION_FAILED:
      return absl::StatusCode::kPermissionDenied;
    case RD_KAFKA_RESP_ERR_INVALID_REPLICATION_FACTOR:
      return absl::StatusCode::kOutOfRange;
    case RD_KAFKA_RESP_ERR_TOPIC_EXCEPTION:
    case RD_KAFKA_RESP_ERR_POLICY_VIOLATION:
    case RD_KAFKA_RESP_ERR_INVALID_CONFIG:
    case RD_KAFKA_RESP_ERR_INVALID_RECORD:
    case RD_KAFKA_RESP_ERR_INVALID_TRANSACTION_TIMEOUT:
      return absl::StatusCode::kFailedPrecondition;
    case RD_KAFKA_RESP_ERR__FENCED:
    case RD_KAFKA_RESP_ERR_PRODUCER_FENCED:
      return absl::StatusCode::kAborted;
    case RD_KAFKA_RESP_ERR__FATAL:
      return absl::StatusCode::kInternal;
    default:
      return absl::StatusCode::kUnavailable;
  }
}

}  // namespace

Handle::~Handle() {
  if (handle_ != nullptr) rd_kafka_destroy_flags(handle_, RD_KAFKA_DESTROY_F_NO_CONSUMER_CLOSE);
}

Handle::List Handle::ListOf(const std::string& topic, const Offsets& offsets) {
  List list(rd_kafka_topic_partition_list_new(static_cast<int>(offsets.size())),
            rd_kafka_topic_partition_list_destroy);
  for (const auto& [partition, offset] : offsets) {
    rd_kafka_topic_partition_list_add(list.get(), topic.c_str(), partition)->offset = offset;
  }
  return list;
}

absl::Status Handle::Connect(bool produces, rd_kafka_conf_t* conf, Properties defaults,
                             const Properties& required) {
  defaults.insert({{"client.id", "biclique"},
                   {"socket.nagle.disable", "true"},
                   {"topic.metadata.refresh.interval.ms", "5000"},
                   {"reconnect.backoff.max.ms", "1000"},
                   {"log.connection.close", "false"}});
  // The wheel's OpenSSL has no folder with authorities, so librdkafka has to find the system's.
  if (access(X509_get_default_cert_area(), F_OK) != 0 &&
      !cluster_.properties.contains("ssl.ca.pem") &&
      std::getenv(X509_get_default_cert_file_env()) == nullptr &&
      std::getenv(X509_get_default_cert_dir_env()) == nullptr) {
    defaults.emplace("ssl.ca.location", "probe");
  }
  const Properties fixed = {{"bootstrap.servers", cluster_.brokers},
                            {"allow.auto.create.topics", "false"}};
  std::array<char, 512> error = {};
  bool valid = true;
  for (const Properties* layer :
       {&std::as_const(defaults), &cluster_.properties, &required, &fixed}) {
    for (const auto& [key, value] : *layer) {
      valid = valid && rd_kafka_conf_set(conf, key.c_str(), value.c_str(), error.data(),
                                         error.size()) == RD_KAFKA_CONF_OK;
    }
  }
  rd_kafka_conf_set_opaque(conf, this);
  rd_kafka_conf_set_error_cb(conf, [](rd_kafka_t*, int, const char*, void*) {});
  rd_kafka_conf_set_log_cb(
      conf, [](const rd_kafka_t* handle, int level, const char* facility, const char* text) {
        constexpr int kWarning = 4;
        auto* self = static_cast<Handle*>(rd_kafka_opaque(handle));
        // One file has the properties of both producers and consumers.
        if (self == nullptr || std::string_view(facility) == "CONFWARN") return;
        if (level <= kWarning) return self->Warn(text);
        if (self->cluster_.warn && self->cluster_.properties.contains("debug")) {
          self->cluster_.warn(self->cluster_.Scrubbed(text));
        }
      });
  if (valid) {
    handle_ = rd_kafka_new(produces ? RD_KAFKA_PRODUCER : RD_KAFKA_CONSUMER, conf, error.data(),
                           error.size());
  }
  if (handle_ != nullptr) return absl::OkStatus();
  rd_kafka_conf_destroy(conf);
  return absl::InvalidArgumentError(
      absl::StrCat("the Kafka properties do not work: ", cluster_.Scrubbed(error.data())));
}

void Handle::Warn(const std::string& text) {
  const std::lock_guard lock(mutex_);
  const size_t thread_name = text.starts_with("[thrd:") ? text.find("]: ") : std::string::npos;
  warning_ = cluster_.Scrubbed(text.substr(thread_name == std::string::npos ? 0 : thread_name + 3));
  warned_at_ = steady_clock::now();
  if (!cluster_.warn || warned_at_ - told_at_ < std::chrono::seconds(10)) return;
  told_at_ = warned_at_;
  cluster_.warn(warning_);
}

absl::Status Handle::Failure(const std::string& action, int error,
                             const std::string& detail) const {
  const auto code = static_cast<rd_kafka_resp_err_t>(error);
  std::string text = absl::StrCat("cannot ", action, " on Kafka at ", cluster_.brokers, ": ",
                                  detail.empty() ? rd_kafka_err2str(code) : detail);
  if (CodeOf(code) == absl::StatusCode::kUnavailable) {
    const std::lock_guard lock(mutex_);
    if (!warning_.empty() && steady_clock::now() - warned_at_ < std::chrono::seconds(40)) {
      absl::StrAppend(&text, " (", warning_, ")");
    }
    text += "; check the brokers and the Kafka properties";
  }
  if (CodeOf(code) == absl::StatusCode::kPermissionDenied) text += "; check this user's rights";
  return {CodeOf(code), cluster_.Scrubbed(text)};
}

absl::StatusOr<Handle::Layout> Handle::Describe(const std::string& topic, Timeout timeout) {
  const std::string action = "find the topic " + topic;
  const std::unique_ptr<rd_kafka_topic_t, decltype(&rd_kafka_topic_destroy)> wanted(
      rd_kafka_topic_new(handle_, topic.c_str(), nullptr), rd_kafka_topic_destroy);
  if (wanted == nullptr) return Failure(action, RD_KAFKA_RESP_ERR_TOPIC_EXCEPTION);
  const rd_kafka_metadata_t* metadata = nullptr;
  rd_kafka_resp_err_t error =
      rd_kafka_metadata(handle_, 0, wanted.get(), &metadata, static_cast<int>(timeout.count()));
  if (error != RD_KAFKA_RESP_ERR_NO_ERROR) return Failure(action, error);
  const absl::Cleanup release = [metadata] { rd_kafka_metadata_destroy(metadata); };
  error = metadata->topic_cnt == 1 ? metadata->topics[0].err : RD_KAFKA_RESP_ERR_UNKNOWN;
  if (error == RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART) return Layout();
  if (error != RD_KAFKA_RESP_ERR_NO_ERROR) return Failure(action, error);
  const rd_kafka_metadata_topic_t& found = metadata->topics[0];
  return Layout{found.partition_cnt, found.partition_cnt > 0 ? found.partitions[0].replica_cnt : 0};
}

absl::StatusOr<int32_t> Handle::CountCopies(const std::string& topic) {
  BICLIQUE_ASSIGN(const Layout layout, Describe(topic, kRequestTimeout));
  return layout.copies;
}

absl::StatusOr<int32_t> Handle::CountPartitions(const std::string& topic, Timeout timeout) {
  BICLIQUE_ASSIGN(const Layout layout, Describe(topic, timeout));
  if (layout.partitions > 0) return layout.partitions;
  return absl::NotFoundError(absl::StrCat("Kafka at ", cluster_.brokers, " has no topic ", topic,
                                          "; check the name and the brokers"));
}

absl::Status Handle::Create(const std::string& topic, int copies, const Properties& settings) {
  const std::string action = "create the topic " + topic;
  std::array<char, 512> unused = {};
  rd_kafka_NewTopic_t* request =
      rd_kafka_NewTopic_new(topic.c_str(), 1, copies, unused.data(), unused.size());
  if (request == nullptr) return Failure(action, RD_KAFKA_RESP_ERR_BROKER_NOT_AVAILABLE);
  for (const auto& [key, value] : settings) {
    rd_kafka_NewTopic_set_config(request, key.c_str(), value.c_str());
  }
  rd_kafka_queue_t* queue = rd_kafka_queue_new(handle_);
  rd_kafka_CreateTopics(handle_, &request, 1, nullptr, queue);
  rd_kafka_event_t* event = rd_kafka_queue_poll(queue, -1);
  const absl::Cleanup release = [&] {
    rd_kafka_event_destroy(event);
    rd_kafka_queue_destroy(queue);
    rd_kafka_NewTopic_destroy(request);
  };
  if (const auto error = rd_kafka_event_error(event); error != RD_KAFKA_RESP_ERR_NO_ERROR) {
    return Failure(action, error);
  }
  size_t count = 0;
  const rd_kafka_topic_result_t* result =
      *rd_kafka_CreateTopics_result_topics(rd_kafka_event_CreateTopics_result(event), &count);
  const rd_kafka_resp_err_t error = rd_kafka_topic_result_error(result);
  return error == RD_KAFKA_RESP_ERR_NO_ERROR || error == RD_KAFKA_RESP_ERR_TOPIC_ALREADY_EXISTS
             ? absl::OkStatus()
             : Failure(action, error);
}

absl::StatusOr<int32_t> Handle::EnsureTopic(const std::string& topic, Properties settings) {
  BICLIQUE_ASSIGN(const Layout layout, Describe(topic, kRequestTimeout));
  if (layout.partitions > 0) return layout.partitions;
  // The metadata leaves out a broker that is down, but the controller still gives it a copy.
  absl::Status created = absl::OutOfRangeError("");
  for (int copies = 3; copies > 0 && absl::IsOutOfRange(created); --copies) {
    settings["min.insync.replicas"] = copies > 1 ? "2" : "1";
    created = Create(topic, copies, settings);
  }
  BICLIQUE_TRY(absl::IsOutOfRange(created) ? absl::UnavailableError(created.message()) : created);
  // Brokers learn of a new topic a moment after the controller.
  for (const auto give_up = steady_clock::now() + kRequestTimeout; steady_clock::now() < give_up;
       std::this_thread::sleep_for(Timeout(20))) {
    if (auto partitions = CountPartitions(topic); partitions.ok()) return partitions;
  }
  return Failure("find the new topic " + topic, RD_KAFKA_RESP_ERR__TIMED_OUT);
}

absl::StatusOr<Properties> Handle::Settings(const std::string& topic, Timeout timeout) {
  const std::string action = "read the settings of the topic " + topic;
  rd_kafka_ConfigResource_t* request =
      rd_kafka_ConfigResource_new(RD_KAFKA_RESOURCE_TOPIC, topic.c_str());
  rd_kafka_AdminOptions_t* options = rd_kafka_AdminOptions_new(handle_, RD_KAFKA_ADMIN_OP_ANY);
  rd_kafka_AdminOptions_set_request_timeout(options, static_cast<int>(timeout.count()), nullptr, 0);
  rd_kafka_queue_t* queue = rd_kafka_queue_new(handle_);
  rd_kafka_DescribeConfigs(handle_, &request, 1, options, queue);
  rd_kafka_event_t* event = rd_kafka_queue_poll(queue, -1);
  const absl::Cleanup release = [&] {
    rd_kafka_event_destroy(event);
    rd_kafka_queue_destroy(queue);
    rd_kafka_AdminOptions_destroy(options);
    rd_kafka_ConfigResource_destroy(request);
  };
  if (const auto error = rd_kafka_event_error(event); error != RD_KAFKA_RESP_ERR_NO_ERROR) {
    return Failure(action, error);
  }
  size_t count = 0;
  const rd_kafka_ConfigResource_t* result = *rd_kafka_DescribeConfigs_result_resources(
      rd_kafka_event_DescribeConfigs_result(event), &count);
  if (const auto error = rd_kafka_ConfigResource_error(result);
      error != RD_KAFKA_RESP_ERR_NO_ERROR) {
    return Failure(action, error);
  }
  const rd_kafka_ConfigEntry_t** entries = rd_kafka_ConfigResource_configs(result, &count);
  Properties settings;
  for (const rd_kafka_ConfigEntry_t* entry : std::span(entries, count)) {
    const char* value = rd_kafka_ConfigEntry_value(entry);
    settings[rd_kafka_ConfigEntry_name(entry)] = value != nullptr ? value : "";
  }
  return settings;
}

// Unlike the query for watermarks, this one keeps to its timeout.
absl::StatusOr<Offsets> Handle::Find(Bound bound, const std::string& topic, int32_t partitions,
                                     Timeout timeout) {
  const auto give_up = steady_clock::now() + timeout;
  while (true) {
    Offsets offsets;
    for (int32_t i = 0; i < partitions; ++i) offsets[i] = static_cast<int64_t>(bound);
    const List list = ListOf(topic, offsets);
    const auto left = std::chrono::ceil<Timeout>(give_up - steady_clock::now());
    rd_kafka_resp_err_t error = rd_kafka_offsets_for_times(
        handle_, list.get(), static_cast<int>(std::max<int64_t>(left.count(), 1)));
    for (const rd_kafka_topic_partition_t& found : std::span(list->elems, list->cnt)) {
      offsets[found.partition] = found.offset;
      if (error != RD_KAFKA_RESP_ERR_NO_ERROR || found.offset >= 0) continue;
      error = found.err != RD_KAFKA_RESP_ERR_NO_ERROR ? found.err
                                                      : RD_KAFKA_RESP_ERR_LEADER_NOT_AVAILABLE;
    }
    if (error == RD_KAFKA_RESP_ERR_NO_ERROR) return offsets;
    if (CodeOf(error) != absl::StatusCode::kUnavailable || steady_clock::now() >= give_up) {
      return Failure("reach the topic " + topic, error);
    }
    // A partition may be changing its leader.
    std::this_thread::sleep_for(Timeout(50));
    Describe(topic, std::min(left, Timeout(500))).IgnoreError();
  }
}

}  // namespace biclique::kafka

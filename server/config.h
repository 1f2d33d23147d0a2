// The settings of one daemon, with their defaults.
#pragma once

#include <cstdint>
#include <string>

#include "core/options.h"

namespace biclique::server {

// The most that `max_name_bytes` can be.
inline constexpr uint64_t kLongestName = uint64_t{1} << 16;

struct Config {
  std::string data_dir = "./bicliqued-data";
  std::string listen = "127.0.0.1:7411";
  std::string address_file;
  std::string metrics_listen;  // Empty means no metrics.
  std::string backup_dir;      // Empty means data_dir/backups.
  std::string restore_from;
  std::string check_backup;
  bool accept_loss = false;
  std::string replication_brokers;
  std::string replication_topic;  // Empty for a single daemon.
  std::string kafka_config;
  bool skip_stray_records = false;
  bool leave_topic = false;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string token_file;
  bool allow_insecure = false;
  bool allow_insecure_metrics = false;
  int threads = 1;

  Budget budget;
  uint64_t max_batch_size = 1'000'000;
  uint64_t max_load_size = 200'000'000;
  uint64_t max_request_bytes = uint64_t{256} << 20;
  uint64_t max_request_memory = 0;  // Zero means twice max_request_bytes, and 64 MiB.
  uint64_t max_name_bytes = 1024;

  uint64_t max_graphs = 1000;
  uint64_t max_subscribers = 10'000;
  uint64_t max_queries = 128;
  uint64_t max_queued_bytes = uint64_t{512} << 20;
  uint64_t max_memory = Budget::Unlimited().max_work;
  Time max_future = kSecond * 60 * 60 * 24;
  Time keepalive = 20 * kSecond;
  uint64_t snapshot_every = 100'000;
  uint64_t history_bytes = uint64_t{4} << 30;
  Time history_age = 0;  // Zero means any.
  uint64_t remembered_ids = 100'000;
};

}  // namespace biclique::server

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
  int threads = 1;

  Budget budget;
  uint64_t max_batch_size = 1'000'000;
  uint64_t max_load_size = 200'000'000;
  uint64_t max_request_bytes = uint64_t{256} << 20;
  uint64_t max_name_bytes = 1024;

  uint64_t snapshot_every = 100'000;
  uint64_t history_bytes = uint64_t{4} << 30;
  uint64_t remembered_ids = 100'000;
};

}  // namespace biclique::server

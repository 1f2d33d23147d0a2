// How to reach Kafka.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "absl/status/statusor.h"

namespace biclique::kafka {

using Properties = std::map<std::string, std::string>;

struct Cluster {
  // `file` has librdkafka's properties in Java's syntax, or is empty. No error shows a value.
  static absl::StatusOr<Cluster> Load(const std::string& brokers, const std::string& file);

  // `text` without the passwords and keys among the properties.
  std::string Scrubbed(const std::string& text) const;

  std::string brokers;
  Properties properties = {};
  // Gets librdkafka's warnings, on any thread. May be empty.
  std::function<void(const std::string&)> warn = {};
};

}  // namespace biclique::kafka

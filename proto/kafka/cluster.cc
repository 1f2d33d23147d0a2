#include "proto/kafka/cluster.h"

#include <librdkafka/rdkafka.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <memory>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace biclique::kafka {
namespace {

// The value in `name="value"`.
std::optional<std::string> JaasOption(const std::string& jaas, const std::string& name) {
  const size_t start = jaas.find(name + "=");
  const size_t open = jaas.find_first_of("\"'", start);
  if (start == std::string::npos || open == std::string::npos) return std::nullopt;
  const size_t close = jaas.find(jaas[open], open + 1);
  if (close == std::string::npos) return std::nullopt;
  return jaas.substr(open + 1, close - open - 1);
}

// Returns what is wrong with the line, or nothing.
std::string AddProperty(const std::string& line, Properties& properties) {
  const size_t cut = line.find_first_of("=:");
  const std::string key(absl::StripAsciiWhitespace(line.substr(0, cut)));
  if (cut == std::string::npos || !absl::StrContains(key, '.') || absl::StrContains(key, ' ')) {
    // Only a few names lack a point, and any other such text may be the rest of a secret.
    if (cut == std::string::npos ||
        (key != "acks" && key != "debug" && key != "retries" && key != "partitioner")) {
      return "expected NAME=VALUE, with one of librdkafka's names";
    }
  }
  const std::string value(absl::StripAsciiWhitespace(line.substr(cut + 1)));
  if (key == "sasl.jaas.config") {
    const auto user = JaasOption(value, "username");
    const auto password = JaasOption(value, "password");
    if (!user || !password) return "sasl.jaas.config lacks a quoted username or password";
    properties["sasl.username"] = *user;
    properties["sasl.password"] = *password;
    return "";
  }
  const std::unique_ptr<rd_kafka_conf_t, decltype(&rd_kafka_conf_destroy)> trial(
      rd_kafka_conf_new(), rd_kafka_conf_destroy);
  std::array<char, 512> unshown = {};
  const rd_kafka_conf_res_t result =
      rd_kafka_conf_set(trial.get(), key.c_str(), value.c_str(), unshown.data(), unshown.size());
  if (result == RD_KAFKA_CONF_OK) {
    properties[key] = value;
    return "";
  }
  if (absl::StartsWith(key, "ssl.truststore")) {
    return "a Java trust store cannot be read; give a PEM file as ssl.ca.location";
  }
  return absl::StrCat(result == RD_KAFKA_CONF_UNKNOWN ? "librdkafka has no property "
                                                      : "librdkafka does not take this value of ",
                      key, "; see its CONFIGURATION.md");
}

}  // namespace

absl::StatusOr<Cluster> Cluster::Load(const std::string& brokers, const std::string& file) {
  Cluster cluster = {.brokers = brokers};
  if (file.empty()) return cluster;
  std::ifstream in(file);
  std::string line;
  for (int number = 1; std::getline(in, line); ++number) {
    absl::StripAsciiWhitespace(&line);
    if (line.empty() || line[0] == '#' || line[0] == '!') continue;
    for (std::string more; line.ends_with('\\') && std::getline(in, more); ++number) {
      line.pop_back();
      absl::StrAppend(&line, absl::StripAsciiWhitespace(more));
    }
    if (const std::string fault = AddProperty(line, cluster.properties); !fault.empty()) {
      return absl::InvalidArgumentError(absl::StrCat(file, ":", number, ": ", fault));
    }
  }
  if (in.eof()) return cluster;
  return absl::InvalidArgumentError(absl::StrCat("cannot read the Kafka properties ", file, ": ",
                                                 std::generic_category().message(errno)));
}

std::string Cluster::Scrubbed(const std::string& text) const {
  std::string scrubbed = text;
  for (const auto& [key, value] : properties) {
    for (const char* word : {"password", "secret", "key.pem", "oauthbearer.config"}) {
      if (!value.empty() && absl::StrContains(key, word)) {
        absl::StrReplaceAll({{value, "[hidden]"}}, &scrubbed);
      }
    }
  }
  return scrubbed;
}

}  // namespace biclique::kafka

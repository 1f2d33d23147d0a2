// What the two connectors share.
#pragma once

#include <string>

#include "client/cli/options/flags.h"
#include "client/cli/print/output.h"
#include "proto/kafka/cluster.h"

namespace biclique::cli {

struct KafkaFlags {
  void Declare(Flags flags, const char* topic_help) {
    flags.Text("--brokers", "HOST:PORT,...", "Kafka's bootstrap servers", brokers);
    flags.Text("--topic", "NAME", topic_help, topic);
    flags.Text("--kafka-config", "FILE", "TLS, SASL and other properties of librdkafka", file);
    for (const char* name : {"--brokers", "--topic"}) flags.Require(name);
  }

  absl::StatusOr<kafka::Cluster> Load() const {
    absl::StatusOr<kafka::Cluster> cluster = kafka::Cluster::Load(brokers, file);
    if (cluster.ok()) cluster->warn = [](const std::string& text) { Say("Kafka: " + text); };
    return cluster;
  }

  std::string brokers;
  std::string topic;
  std::string file;
};

}  // namespace biclique::cli

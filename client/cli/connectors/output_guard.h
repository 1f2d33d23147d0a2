// Notices when the consumers of a publisher's topic lack what it has published before.
#pragma once

#include <chrono>
#include <future>
#include <mutex>
#include <optional>

#include "client/cli/connectors/publisher.h"
#include "proto/kafka/inspector.h"
#include "proto/kafka/producer.h"

namespace biclique::cli {

// What is stored of the topic.
struct OutputProof {
  int32_t partitions = 0;  // Zero from a release that stored none.
  std::optional<kafka::Landmark> landmark = {};
};

// One thread may call VerifyIfDue while another calls the rest.
class OutputGuard {
 public:
  // Of a topic that has so many partitions now. `options` must outlive it.
  OutputGuard(const PublisherOptions& options, int32_t partitions);

  // Returns "partitions" or "topic" if that has changed since the proof was stored, or else null.
  absl::StatusOr<const char*> Resume(const OutputProof& stored);
  // UNAVAILABLE if one of them has changed now.
  absl::Status VerifyIfDue();

  // What to send the record with, so that it may become the landmark. Usually empty.
  kafka::Producer::Written Watch(const kafka::Outgoing& record);
  OutputProof Proof();

 private:
  using Candidate = std::shared_future<std::optional<kafka::Landmark>>;

  absl::StatusOr<bool> Contradicts(const kafka::Landmark& landmark);

  const PublisherOptions& options_;
  const int32_t partitions_;
  kafka::Inspector inspector_;
  std::chrono::steady_clock::time_point verified_at_ = std::chrono::steady_clock::now();
  int misses_ = 0;

  std::mutex mutex_;
  std::optional<kafka::Landmark> landmark_;
  // It replaces the landmark once the topic has been seen to have both.
  Candidate candidate_;
};

}  // namespace biclique::cli

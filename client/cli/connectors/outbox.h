// Writes events to a topic, in transactions that also hold the place that they lead to.
#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "client/cli/connectors/output_guard.h"
#include "client/cli/connectors/publisher.h"
#include "proto/kafka/producer.h"

namespace biclique::cli {

// Where a publisher goes on.
struct PublishedPlace {
  std::string subject;  // What it watches.
  client::Cursor cursor = {};
  bool owes_snapshot = false;
  std::string maximum = {};  // Tells the last one from any other.
  OutputProof proof = {};    // The outbox sets it.
};

// After a failure, every call returns it; open another. Thread-safe.
class Outbox {
 public:
  // Fences every earlier publisher of that name. Its own thread calls `on_failure`.
  static absl::StatusOr<std::unique_ptr<Outbox>> Open(const PublisherOptions& options,
                                                      PublisherTotals& totals,
                                                      std::function<void()> on_failure);
  // Drops what is not committed.
  ~Outbox();

  // Of the last transaction before it was opened.
  const std::optional<PublishedPlace>& stored() const { return stored_; }
  // Why the topic's consumers lack what was published before that, as the cause of a reset. Else
  // null.
  const char* loss() const { return loss_; }
  // After ABORTED: whether Kafka gave up on the transaction, and no other publisher has started.
  bool HasTimedOut();

  enum class To : uint8_t { kKeysPartition, kFirstPartition, kAllPartitions };
  absl::Status Add(const std::string& key, std::string_view event, To to);
  // What has been added is whole, and leads to `place`. It is committed soon.
  absl::Status Reach(const PublishedPlace& place);
  // Commits now, or drops the transaction if something was added after the last Reach.
  absl::Status Settle();

 private:
  Outbox(const PublisherOptions& options, PublisherTotals& totals)
      : options_(options), totals_(totals) {}

  absl::Status ReadStored();
  absl::Status Send(const std::string& topic, const kafka::Outgoing& record,
                    const kafka::Producer::Written& written = {});
  absl::Status CommitIfDue();
  absl::Status Commit();

  const PublisherOptions& options_;
  PublisherTotals& totals_;
  std::unique_ptr<OutputGuard> guard_;
  std::unique_ptr<kafka::Producer> producer_;
  int32_t partitions_ = 0;
  std::optional<PublishedPlace> stored_;
  const char* loss_ = nullptr;
  int64_t start_offset_ = 0;  // Of its own first record in the cursor topic.

  std::mutex mutex_;
  absl::Status status_;
  bool begun_ = false;
  bool whole_ = true;
  uint64_t events_ = 0;
  std::optional<PublishedPlace> uncommitted_;
  std::chrono::steady_clock::time_point committed_at_;
  std::chrono::steady_clock::time_point begun_at_;
  std::jthread timer_;
};

}  // namespace biclique::cli

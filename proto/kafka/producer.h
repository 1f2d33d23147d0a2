// Writes records.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "proto/kafka/handle.h"

struct rd_kafka_error_s;

namespace biclique::kafka {

struct Outgoing {
  std::string_view key = {};
  std::string_view value = {};
  std::optional<int32_t> partition = {};  // Unset goes by the key, as Java's producer does.
  Properties headers = {};
};

// Records keep their order, and count as written once all in-sync copies have them. Thread-safe.
class Producer final : public Handle {
 public:
  // Gets the record's offset, on the producer's thread. After a failure the record may be written
  // all the same.
  using Written = std::function<void(const absl::StatusOr<int64_t>&)>;

  static absl::StatusOr<std::unique_ptr<Producer>> Open(const Cluster& cluster,
                                                        Properties defaults = {},
                                                        Properties required = {});
  // Fails what is unwritten.
  ~Producer();

  // Copies the record, and blocks while too much is unwritten. Calls `written` unless it fails.
  absl::Status Send(const std::string& topic, const Outgoing& record, Written written = {});
  // Sends, and waits unless `interrupt` returns an error.
  absl::Status Write(const std::string& topic, const Outgoing& record,
                     const std::function<absl::Status()>& interrupt);
  // Where a record with that key goes among so many partitions.
  int32_t PartitionOf(std::string_view key, int32_t partitions) const;

  // For a producer with a `transactional.id`. The first call ends the work of every earlier
  // producer with that id, whose calls then fail with ABORTED. After any failure, open another.
  absl::Status StartTransactions();
  absl::Status Begin();
  absl::Status Commit();
  absl::Status Abort();

 private:
  using Handle::Handle;

  absl::Status Outcome(const char* action, rd_kafka_error_s* error) const;
  absl::Status SendFailure(const std::string& topic, int error) const;

  std::string partitioner_;
  std::jthread poller_;
};

}  // namespace biclique::kafka

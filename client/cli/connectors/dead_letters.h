// Sets bad records aside.
#pragma once

#include <bitset>
#include <functional>
#include <memory>

#include "client/cli/connectors/intake.h"
#include "proto/kafka/consumer.h"
#include "proto/kafka/producer.h"

namespace biclique::cli {

class DeadLetters {
 public:
  // Creates a missing topic. `options` must outlive it.
  static absl::StatusOr<std::unique_ptr<DeadLetters>> Open(const IntakeOptions& options);

  // Of every record, before it may be written.
  void Count() { recent_ <<= 1; }
  // Waits through an outage, unless `interrupt` returns an error. RESOURCE_EXHAUSTED or
  // FAILED_PRECONDITION if the topic does not take the record, or most recent ones were bad.
  absl::Status Write(const kafka::Record& record, const absl::Status& fault,
                     const std::function<absl::Status()>& interrupt);

 private:
  explicit DeadLetters(const IntakeOptions& options) : options_(options) {}

  const IntakeOptions& options_;
  std::unique_ptr<kafka::Producer> producer_;
  std::bitset<100> recent_;  // Set for the bad ones.
};

}  // namespace biclique::cli

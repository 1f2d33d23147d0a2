// Counts the work of one call, and stops all its threads when any has a reason to.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "core/options.h"

namespace biclique {

// Thread-safe.
class Meter {
 public:
  // Threads report their work in pieces of about this size.
  static constexpr int64_t kQuantum = 100'000;
  // The steps between two polls for an interrupt.
  static constexpr uint64_t kPollEvery = 1 << 20;

  // `execution` must outlive the meter.
  explicit Meter(const Execution& execution, uint64_t max_work = Budget::Unlimited().max_work)
      : execution_(execution), max_work_(max_work) {}

  // Adds work and polls for an interrupt. False if the call has to stop.
  bool Charge(uint64_t work);
  // The first reason wins.
  void Stop(absl::Status reason);

  bool stopped() const { return stopped_.load(std::memory_order_relaxed); }
  bool out_of_work() const { return work() > max_work_; }
  uint64_t work() const { return work_.load(std::memory_order_relaxed); }
  absl::Status status() const;

 private:
  const Execution& execution_;
  const uint64_t max_work_;
  std::atomic<uint64_t> work_ = 0;
  std::atomic<bool> stopped_ = false;
  mutable std::mutex mutex_;
  absl::Status status_;
};

// What a call can run out of. Memory is whatever Execution::interrupt reports as exhausted.
enum class Limit : uint8_t { kChanges, kMembers, kWork, kGroups, kMemory };

// RESOURCE_EXHAUSTED for a call that passes one of the four bounds of a Budget.
absl::Status Exceeded(Limit limit, uint64_t bound);
// Unset unless `status` is RESOURCE_EXHAUSTED.
std::optional<Limit> LimitOf(const absl::Status& status);

// Why a change of this size does not fit `budget`, if it does not.
absl::Status CheckChange(const Budget& budget, uint64_t changes, uint64_t members);
// The same for the number of tracked groups.
absl::Status CheckGroups(const Budget& budget, uint64_t groups);
// Of a refusal that reads "CAUSE; REMEDIES --flag", the cause and the flag.
std::string CauseOf(const absl::Status& refusal);

}  // namespace biclique

// What one graph's writer has done since the daemon started.
#pragma once

#include <prometheus/histogram.h>

#include <atomic>
#include <chrono>

#include "server/storage/records.pb.h"

namespace biclique::server {

// Thread-safe.
struct Activity {
  void Record(const v1::BatchResult& result, std::chrono::duration<double> latency) {
    if (result.duplicate()) return;
    batch_seconds.Observe(latency.count());
    groups_added += result.added();
    groups_removed += result.removed();
    edges_inserted += result.edges_inserted();
    edges_deleted += result.edges_deleted();
    late_dropped += result.late_dropped();
    unlisted_batches += result.unlisted() ? 1 : 0;
  }

  // For a listing in the background, whose results count no groups.
  void Record(const storage::StepRecord& step) {
    for (const auto& family : step.families()) {
      groups_added += family.added();
      groups_removed += family.removed();
    }
  }

  // From a batch's arrival to its sync.
  prometheus::Histogram batch_seconds{prometheus::Histogram::BucketBoundaries{
      0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30}};
  std::atomic<uint64_t> groups_added = 0;
  std::atomic<uint64_t> groups_removed = 0;
  std::atomic<uint64_t> edges_inserted = 0;
  std::atomic<uint64_t> edges_deleted = 0;
  std::atomic<uint64_t> late_dropped = 0;
  std::atomic<uint64_t> unlisted_batches = 0;
};

}  // namespace biclique::server

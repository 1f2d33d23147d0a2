// The committed revisions of one graph, as subscribers read them.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>

#include "absl/status/statusor.h"
#include "server/base/mutex.h"
#include "server/storage/graph_store.h"
#include "server/storage/revision.h"

namespace biclique::server {

// Serves the latest revisions from memory and the rest from the store. Thread-safe.
class History {
 public:
  History(GraphStore store, const storage::GraphRecord& graph);

  // Adds the next revision, which is already stored. `cache` says whether anyone will read it soon.
  void Append(std::shared_ptr<const Revision> revision, uint64_t oldest_cursor, bool cache);
  // Frees the memory of the revisions up to and including `revision`.
  void Release(uint64_t revision);

  uint64_t head() const;
  // OUT_OF_RANGE if `cursor` has expired, INVALID_ARGUMENT if it lies in the future.
  absl::Status CheckCursor(uint64_t cursor) const;

  // Both return OUT_OF_RANGE for a revision that is no longer kept.
  absl::StatusOr<storage::RevisionRecord> Record(uint64_t revision) const;
  absl::StatusOr<Part> ReadPart(uint64_t revision, uint32_t part) const;
  // As that of GraphStore, and OUT_OF_RANGE if `cursor` has expired.
  absl::Status ForEachNotice(v1::Index index, uint64_t cursor, uint64_t sequence, uint64_t last,
                             absl::FunctionRef<bool(Notice)> visit) const;

 private:
  std::shared_ptr<const Revision> Cached(uint64_t revision) const;
  void DropOldest() HOLDING(mutex_);

  const GraphStore store_;
  const bool undirected_;
  Secret secret_ = {};
  mutable Mutex mutex_;
  uint64_t oldest_cursor_ ABSL_GUARDED_BY(mutex_);
  uint64_t head_ ABSL_GUARDED_BY(mutex_);
  std::deque<std::shared_ptr<const Revision>> cache_
      ABSL_GUARDED_BY(mutex_);  // Consecutive, ending at head_.
  uint64_t cache_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace biclique::server

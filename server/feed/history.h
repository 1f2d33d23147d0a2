// The committed revisions of one graph, as subscribers read them.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>

#include "absl/status/statusor.h"
#include "server/base/mutex.h"
#include "server/encoding/group_table.h"
#include "server/storage/graph_store.h"
#include "server/storage/revision.h"

namespace biclique::server {

// Serves the latest steps from memory and the rest from the store. Thread-safe.
class History {
 public:
  History(GraphStore store, const storage::GraphRecord& graph);

  // Adds the steps of one commit, which is already stored, and has left the record `graph`. `cache`
  // says whether anyone will read them soon.
  void Append(std::vector<std::shared_ptr<const ListingStep>> steps,
              const storage::GraphRecord& graph, bool cache);
  // Frees the memory of the steps up to and including `revision`.
  void Release(uint64_t revision);

  // OUT_OF_RANGE if `cursor` has expired, INVALID_ARGUMENT if it lies in the future.
  // Unless it is `of_steps`, only ForEachNotice can tell the first.
  absl::Status CheckCursor(uint64_t cursor, bool of_steps) const;

  // The step that holds `revision`, without its parts. Both return OUT_OF_RANGE for one that is no
  // longer kept.
  absl::StatusOr<ListingStep> StepOf(uint64_t revision) const;
  // It may lack its ids.
  absl::StatusOr<Part> ReadPart(const ListingStep& step, uint32_t part) const;
  // As NoticeStore::ForEach, and OUT_OF_RANGE if `cursor` has expired.
  absl::Status ForEachNotice(v1::Index index, uint64_t cursor, uint64_t sequence, uint64_t last,
                             absl::FunctionRef<bool(Notice)> visit) const;

  bool undirected() const { return undirected_; }
  GroupIds ids() const { return {secret_, undirected_}; }

 private:
  std::shared_ptr<const ListingStep> Cached(uint64_t revision) const;
  void DropOldest() HOLDING(mutex_);

  const GraphStore store_;
  const bool undirected_;
  Secret secret_ = {};
  mutable Mutex mutex_;
  uint64_t oldest_cursor_ ABSL_GUARDED_BY(mutex_);
  uint64_t head_ ABSL_GUARDED_BY(mutex_);
  // The latest steps.
  std::deque<std::shared_ptr<const ListingStep>> cache_ ABSL_GUARDED_BY(mutex_);
  uint64_t cache_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace biclique::server

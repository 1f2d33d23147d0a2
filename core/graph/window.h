// The times of the edges of a graph, and the sliding window that it may have.
#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/graph/named_graph.h"

namespace biclique {

// INVALID_ARGUMENT if an insert has no time.
absl::Status CheckTimed(std::span<const EdgeUpdate> batch);

// Turns expiry into ordinary deletes, so that no index knows of time. A batch takes Prepare and,
// only if it is accepted, Commit.
class Window {
 public:
  // `named` must outlive the window. With a length of zero, nothing expires.
  Window(const NamedGraph& named, Kind kind, Time length)
      : named_(named), kind_(kind), length_(length) {}

  Time clock() const { return clock_; }
  // The inserts that the last Prepare left out.
  uint64_t late() const { return late_; }
  size_t bytes() const;
  EdgeTimes& times() { return times_; }

  // The deletes of what expires, then `batch` without its late inserts. Valid until the next call.
  // INVALID_ARGUMENT if an insert has no time.
  absl::StatusOr<std::span<const EdgeUpdate>> Prepare(std::span<const EdgeUpdate> batch);
  // Whether the time of `edge` runs out in the prepared batch.
  bool Expires(Edge edge) const;
  // Call it once the prepared updates are in the graph. Completes `change`.
  void Commit(Change& change);

  // Oldest first, if there is a length.
  std::vector<TimedEdge> Edges() const;

  void Save(ArchiveWriter& out) const;
  void Restore(ArchiveReader& in);
  // The same from parts that were saved apart. False unless every edge has its time.
  bool Restore(Time clock, std::span<const TimedEdge> edges);

 private:
  using Key = uint64_t;

  // Sets `change.timed`, and adds their earlier times.
  void FindTimed(Change& change) const;

  const NamedGraph& named_;
  const Kind kind_;
  const Time length_;
  Time clock_ = kNoTime;
  EdgeTimes times_;
  absl::btree_set<std::pair<Time, Key>> by_time_;

  // From Prepare to Commit.
  std::vector<EdgeUpdate> updates_;
  std::string expiring_names_;
  size_t expiring_ = 0;
  uint64_t late_ = 0;
  Time next_clock_ = kNoTime;
};

}  // namespace biclique

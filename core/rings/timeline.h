// The edges of one state of a graph in the order of their times.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "core/base/paged_array.h"
#include "core/base/sort.h"
#include "core/types.h"

namespace biclique::rings {

// An edge, as one of its ends has it.
struct [[gnu::packed, gnu::aligned(4)]] Stamp {
  Time at;
  VertexId other;

  Time time() const { return at; }
};
using Stamps = std::span<const Stamp>;

// Those from `from` up to but not including `to`.
inline Stamps Between(Stamps stamps, Time from, Time to) {
  const auto before = [](const Stamp& stamp, Time time) { return stamp.time() < time; };
  const auto first = std::lower_bound(stamps.begin(), stamps.end(), from, before);
  return {first, std::lower_bound(first, stamps.end(), to, before)};
}

// The new times of some edges, by EdgeKey. kNoTime deletes an edge.
using TimeChanges = absl::flat_hash_map<uint64_t, Time>;
inline uint64_t EdgeKey(VertexId a, VertexId b) { return a < b ? PackKey(a, b) : PackKey(b, a); }

// A period of any width is a range of a vertex's list, so this one copy serves all widths.
// Immutable.
class Timeline {
 public:
  // It shares with this one what the changes leave alone.
  std::shared_ptr<const Timeline> With(const TimeChanges& changes) const;

  // Oldest first.
  Stamps Of(VertexId vertex) const {
    return vertex < lists_.size() ? Stamps(lists_[vertex].data(), lists_[vertex].size()) : Stamps();
  }
  // The edges of the whole graph from `from` up to but not including `to`.
  uint64_t EdgesBetween(Time from, Time to) const { return EdgesBefore(to) - EdgesBefore(from); }

 private:
  // A stretch of the sorted times of all edges.
  struct Chunk {
    Time last;
    uint64_t before;
    std::shared_ptr<const std::vector<Time>> times;
  };

  uint64_t EdgesBefore(Time time) const;
  // Both lists are sorted.
  void EditChunks(const std::vector<Chunk>& former, std::span<const Time> removed,
                  std::span<const Time> added);

  PagedArray<absl::InlinedVector<Stamp, 1>> lists_;
  std::vector<Chunk> chunks_;
  uint64_t edges_ = 0;
};

}  // namespace biclique::rings

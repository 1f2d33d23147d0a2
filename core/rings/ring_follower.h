// Keeps the search for rings up with a changing graph, in short rounds.
//
// A round refits the rings that changes have touched, and grows the likeliest of the changed seeds
// on the newest state. It then goes on with a sweep, which stays on the state that it began with.
// The sweep takes the seeds that were left over or, once a fiftieth of the edges has changed, all
// of them. So a forming ring is seen at once, and no seed waits for ever.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/rings/ring_book.h"
#include "core/rings/ring_search.h"

namespace biclique::rings {

// What has happened since the round before.
struct Changes {
  std::vector<Edge> edges;
  bool everything = false;  // `edges` is incomplete.
  // In a graph with times, in their order. kNoTime deletes an edge. With `everything`, all edges.
  std::vector<TimedEdge> timed = {};
  // The names that have been put on the ignore list, or taken off it.
  IgnoredNames relisted = {};

  bool any() const { return everything || !edges.empty() || !timed.empty() || HasAny(relisted); }
};

// The steps that one round may take to grow the likeliest seeds, and to sweep.
struct RoundSteps {
  uint64_t likeliest = 30'000'000;
  uint64_t sweep = 40'000'000;
  uint64_t quiet_sweep = 150'000'000;  // Without changes, nothing waits for the next round.
};

// Not thread-safe.
class RingFollower {
 public:
  // Brings `book` to the state of `scene`. After a failure, neither is usable.
  absl::Status Round(const Scene& scene, uint64_t revision, const Changes& changes,
                     const Execution& execution, RingBook& book, std::vector<RingEvent>& events,
                     const RoundSteps& steps = {});
  // The steps of all rounds so far.
  uint64_t work() const { return work_; }

  // As in RingList.
  std::optional<uint64_t> searched_revision() const { return searched_revision_; }
  // Whether it needs another round, even if nothing changes.
  bool busy() const {
    return sweep_ != nullptr || !seeds_.empty() || !afresh_.empty() || wants_all_ || wants_pause_;
  }
  // Whether a sweep of all seeds could still give other rings. It is worth one when the graph is
  // idle.
  bool drifted() const { return drifted_; }
  void SweepAll() { wants_all_ = true; }

 private:
  // Of `seeds_`, from which it drops those that can start no ring.
  std::vector<VertexId> Likeliest(const Scene& scene, size_t most);
  absl::Status GrowLikeliest(const Scene& scene, const Execution& execution, uint64_t steps,
                             BookKeeper& keeper);
  void NoteSeed(VertexId seed, Time time);
  void NoteRelisted(const Scene& scene, const IgnoredNames& names,
                    absl::flat_hash_set<VertexId>& changed);
  void StartSweep(const Scene& scene, uint64_t revision, const BookKeeper& keeper);
  void FinishSweep(const Scene& scene, Fitter& fitter, BookKeeper& keeper);

  absl::flat_hash_map<VertexId, uint32_t> seeds_;  // With their changes since they were last grown.
  absl::flat_hash_map<VertexId, Period> periods_;  // The times of those changes.
  absl::flat_hash_set<VertexId> afresh_;  // Seeds for a sweep that does not know the rings.
  uint64_t work_ = 0;
  uint64_t drift_ = 0;  // Changes since the last sweep of all seeds.
  bool wants_all_ = true;
  // The last sweep of all seeds was outrun by a stream, so another is due when that pauses.
  bool outrun_ = false;
  bool drifted_ = false;
  bool wants_pause_ = false;
  uint64_t last_revision_ = 0;
  std::unique_ptr<RingSearch> sweep_;
  uint64_t sweep_revision_ = 0;
  bool sweeps_all_ = false;
  bool from_scratch_ = false;
  std::optional<uint64_t> searched_revision_;
};

}  // namespace biclique::rings

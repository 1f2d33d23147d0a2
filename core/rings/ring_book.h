// Gives rings their identity: decides which open, change and close.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/ring.h"
#include "core/rings/fitter.h"

namespace biclique::rings {

// A ring opens if it ranks above the first of these, and is displaced at the second. Both grow with
// Scene::kept_rings.
inline constexpr size_t kOpeningRanks = 110;
inline constexpr size_t kMostRings = 200;
inline size_t Scaled(size_t ranks, const Scene& scene) {
  return ranks * scene.kept_rings / GraphOptions::kDefaultKeptRings;
}

// The open rings of one state.
struct RingBook {
  std::shared_ptr<const std::vector<Ring>> rings = std::make_shared<std::vector<Ring>>();
  // Each of them as its last event gave it, minor ones aside.
  std::vector<std::shared_ptr<const Ring>> announced;
  uint64_t revision = 0;
  uint64_t last_id = 0;
  uint64_t last_sequence = 0;
  // A ring has been turned down for its rank.
  bool crowded = false;
  // As in RingMemory, until the first round after From has judged the rings.
  std::map<uint64_t, uint64_t> remembered;

  // Counts the announced rings again, in the state of `scene`.
  static RingBook From(RingMemory memory, const Scene& scene, uint64_t revision);
  RingMemory Memory() const;
  // The event that closes the ring at `place`, which gives it as it last was known to hold.
  RingEvent Closing(size_t place, RingEvent::Reason reason, uint64_t sequence) const;
  void CloseAll(RingEvent::Reason reason, std::vector<RingEvent>& events);
};

// Those of the ring's members that still have an edge. A ring of one set has them on both sides.
VertexSets MembersOf(const Ring& ring, const GraphImage& image);

// Takes a book from one state to a later one.
class BookKeeper {
 public:
  // Refits the rings that have a member for which `changed` is true. The arguments must outlive it.
  BookKeeper(const RingBook& book, const Scene& scene, Fitter& fitter,
             absl::FunctionRef<bool(VertexId)> changed);

  // The blocks of the rings that hold up.
  std::vector<Block> Standing() const;
  // One `from_scratch` replaces an open ring that it overlaps unless it is clearly worse, and any
  // other only if it is clearly better. So the rings follow a search from scratch, and do not flip.
  void Offer(Block block, bool from_scratch);

  RingBook Finish(uint64_t revision, std::vector<RingEvent>& events);

 private:
  struct Entry {
    Block block;
    double weight;
    std::optional<size_t> owner = {};  // The place of its ring in the old book.
    std::optional<Ring> ring = {};     // Set once it is counted.
  };
  struct Ending {
    RingEvent::Reason reason = RingEvent::Reason::kDissolved;
    const Entry* successor = nullptr;
  };

  void Carry(size_t place, bool changed);
  std::vector<Entry*> Select();
  // Passes the id of a ring whose own block is not kept to the one that has taken it in, if any.
  void Succeed(size_t place, const std::vector<Entry*>& kept);
  void DropLowRanks(std::vector<Entry*>& kept, RingBook& next);

  const RingBook& book_;
  const Scene& scene_;
  Fitter& fitter_;
  // By place in the old book.
  std::vector<VertexSets> members_;
  std::vector<Ending> endings_;
  std::vector<Entry> entries_;
};

}  // namespace biclique::rings

// Finds the cells and the near misses of a group, for `show` and the page.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "client/cli/print/picture.h"
#include "client/client.h"

namespace biclique::cli {

// The group to draw. A clique has its vertices on both sides.
struct Subject {
  using Names = std::set<std::string, std::less<>>;

  // Keeps the larger. Takes any range of names.
  void Offer(const auto& left, const auto& right) {
    const size_t size = right.empty() ? left.size() : left.size() * right.size();
    if (size <= best) return;
    best = size;
    clique = right.empty();
    sides.left().clear();
    sides.right().clear();
    for (const auto& name : left) sides.left().emplace(name);
    for (const auto& name : clique ? left : right) sides.right().emplace(name);
  }
  void Offer(const Largest& largest) {
    exact = largest.exact;
    for (const NamedBiclique& biclique : largest.bicliques) Offer(biclique.left, biclique.right);
  }

  void Take(Ring found) {
    clique = found.one_set;
    for (const Side side : kSides) {
      for (const RingMember& member : found.members[clique ? Side::kLeft : side])
        sides[side].insert(member.name);
    }
    best = std::max<size_t>(found.edges, 1);
    ring = std::move(found);
  }

  BySide<Names> sides = {};
  std::optional<Ring> ring = {};
  size_t best = 0;
  bool clique = false;
  bool exact = true;
  std::optional<RingEvent> closing = {};  // Of the ring.
};

struct SketchOptions {
  uint32_t missing = 0;  // Edges that a near miss may lack. Zero goes by the group.
  // At most so many a side.
  uint32_t near = 10;
  uint32_t members = 30;
};

// Visits at least the edges at the filter's vertices.
using EdgeFinder = absl::FunctionRef<absl::Status(const client::EdgeFilter&, client::EdgeCallback)>;

// NOT_FOUND if the subject is empty.
absl::StatusOr<Picture> Sketch(const Subject& subject, const SketchOptions& options, Kind kind,
                               EdgeFinder find);

}  // namespace biclique::cli

// Rings: pairs of vertex sets with far more edges between them than their degrees explain.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/types.h"

namespace biclique {

struct RingMember {
  std::string name;
  uint32_t inside = 0;   // Its edges to the ring's other side,
  uint32_t outside = 0;  // and all its others.
  // Of a target of a ring in time: when the period begins in which the ring acts on it.
  Time period_start = kNoTime;
};

struct Ring {
  // From 1. Zero for the ring of a one-off search.
  uint64_t id = 0;
  // By falling `inside`, then by name. A ring of a general graph has only a left side.
  BySide<std::vector<RingMember>> members = {};
  uint64_t edges = 0;
  // Those that chance would give, in a graph with the same degrees.
  double expected_edges = 0;
  // The evidence for each member, in nats. docs/rings.md defines it.
  double score = 0;
  // The highest score in its events.
  double peak_score = 0;
  // Of its edges, in a graph with times.
  Time first_time = kNoTime;
  Time last_time = kNoTime;
  // Of a ring in time: the width of its targets' periods, and the edges that fall in them.
  Time within = 0;
  uint64_t timely_edges = 0;
  bool one_set = false;  // It is of a general graph.

  size_t size() const { return members.left().size() + members.right().size(); }
  double density() const {
    const uint64_t rows = members.left().size();
    const uint64_t cells = one_set ? rows * (rows - 1) / 2 : rows * members.right().size();
    return cells == 0 ? 0 : static_cast<double>(edges) / static_cast<double>(cells);
  }
};

// Selects the rings that meet every condition.
struct RingFilter {
  // Vertices that a ring must all contain.
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  double min_score = 0;

  bool Matches(const Ring& ring) const {
    const auto has_all = [](const std::vector<RingMember>& side, const auto& names) {
      return std::ranges::all_of(names, [&](const std::string& name) {
        return std::ranges::count(side, name, &RingMember::name) > 0;
      });
    };
    return ring.score >= min_score && has_all(ring.members.left(), left) &&
           has_all(ring.members[ring.one_set ? Side::kLeft : Side::kRight], right);
  }
};

struct RingEvent {
  enum class Kind : uint8_t { kOpened, kChanged, kClosed };
  enum class Reason : uint8_t {
    kNone,
    kDissolved,  // Its evidence is gone, or it is below the minimum sizes.
    kMerged,     // It overlaps a ring that stays.
    kDisplaced,  // Too many others rank above it.
    kUntracked,  // The graph no longer tracks rings.
  };

  // What has taken the evidence of a ring that has dissolved or been displaced.
  enum class Cause : uint8_t {
    kNone,     // It still has its edges, but the graph around it has changed.
    kExpired,  // Its edges have left the window.
    kDeleted,
    kIgnored,  // A member has been put on the ignore list.
  };

  Kind kind = Kind::kOpened;
  // For kClosed, as it last was.
  Ring ring = {};
  // The state that `ring` describes.
  uint64_t revision = 0;
  // Numbers a graph's ring events from 1.
  uint64_t sequence = 0;
  Reason reason = Reason::kNone;
  uint64_t merged_into = 0;
  // The ring's peak before this event.
  double earlier_peak = 0;
  // The change is only a slightly higher peak, which matters only to a threshold in between.
  bool minor = false;
  // When a daemon committed it, and the clock of a graph with times in the state described.
  Time committed_at = kNoTime;
  Time clock = kNoTime;
  Cause cause = Cause::kNone;

  // What it is to someone who waits for the score `least`: a ring opens when its peak first reaches
  // that. Unset if it is nothing to them.
  std::optional<Kind> KindAt(double least) const {
    const bool arrives = earlier_peak < least;
    if (ring.peak_score < least || (minor && !arrives)) return std::nullopt;
    return arrives ? Kind::kOpened : kind;
  }
};

// The open rings of a graph.
struct RingList {
  // Best first. Never null.
  std::shared_ptr<const std::vector<Ring>> rings;
  // The state for which their counts are exact.
  uint64_t revision = 0;
  // The search for new rings has taken in all batches up to this one. Unset before the first.
  std::optional<uint64_t> searched_revision = {};
};

// What has to outlive an engine for its rings to keep their ids.
struct RingMemory {
  uint64_t last_id = 0;
  uint64_t last_sequence = 0;
  // Each open ring, as its last event gave it.
  std::vector<Ring> announced = {};
  // The vertices that the search leaves out.
  BySide<std::vector<std::string>> ignored = {};
  // By a ring's id, if it is known: the revision that its last event describes.
  std::map<uint64_t, uint64_t> revisions = {};
};

}  // namespace biclique

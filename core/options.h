// What a graph tracks, and how much one call may spend.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/results.h"

namespace biclique {

enum class Kind : uint8_t { kBipartite, kGeneral };

enum class Index : uint8_t { kBicliques, kCores, kMaximum, kCliques, kRings };

struct Tracked {
  bool bicliques = false;
  bool cores = false;
  bool maximum = false;
  bool cliques = false;
  bool rings = false;
  friend bool operator==(const Tracked&, const Tracked&) = default;
};

struct IndexInfo {
  Index index;
  std::string_view name;
  bool Tracked::* tracked;
  std::optional<Kind> only = {};  // The one kind of graph that can track it.
};

// By Index. The API's enum, the flags and the saved engine follow this order.
inline constexpr std::array kIndexInfos = {
    IndexInfo{Index::kBicliques, "bicliques", &Tracked::bicliques},
    IndexInfo{Index::kCores, "cores", &Tracked::cores, Kind::kBipartite},
    IndexInfo{Index::kMaximum, "maximum", &Tracked::maximum, Kind::kBipartite},
    IndexInfo{Index::kCliques, "cliques", &Tracked::cliques, Kind::kGeneral},
    IndexInfo{Index::kRings, "rings", &Tracked::rings}};

// What a call does whose groups do not fit the Budget.
enum class Overflow : uint8_t {
  kUnset,    // kRefuse, or in an alter of a client the present value.
  kRefuse,   // It fails.
  kSuspend,  // It goes ahead without listing its change, and without the groups if they are too
             // many.
};

// When the groups take in a batch.
enum class ListingMode : uint8_t {
  kUnset,       // kInline, or in an alter of a client the present value.
  kInline,      // Before the batch returns.
  kBackground,  // Later, together with the batches round it. See Engine::Follow.
};

// The minimum sizes at which a graph lists its groups. Those of the other kind of graph are zero.
struct EffectiveSizes {
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  uint32_t min_size = 0;
  friend bool operator==(const EffectiveSizes&, const EffectiveSizes&) = default;
};

// Nothing tracked, or a size of zero, stands for the default.
struct GraphOptions {
  Kind kind = Kind::kBipartite;
  Tracked track = {};
  uint32_t min_left = 0;   // Bipartite graphs only.
  uint32_t min_right = 0;  // Bipartite graphs only.
  uint32_t min_size = 0;   // General graphs only. A clique always has two vertices or more.
  // Zero means none. Else an edge lives while its highest time is above the clock less this.
  Time window = 0;
  Overflow on_overflow = Overflow::kUnset;
  // The graph lists at most this many groups, by raising one minimum size as far as it must. Zero
  // means no such bound, and so does unset, except that an alter of a client then leaves it alone.
  std::optional<uint64_t> keep = {};
  // The side whose size that is. Unset means the left one. A general graph has only one size.
  std::optional<Side> raise = {};
  // The widths of the periods in which the members of a ring act together. Zero stands for no
  // limit. With any, the graph keeps each edge's highest time, and every insert needs a time.
  std::vector<Time> within = {};
  // The graph keeps at least so many of its best rings, and at most twice as many.
  uint32_t keep_rings = 0;
  // What people call the left and the right vertices, or nothing.
  std::vector<std::string> side_names = {};
  ListingMode listing = ListingMode::kUnset;

  static constexpr std::array<Time, 6> kAutoWithin = {60 * kSecond,     600 * kSecond,
                                                      3600 * kSecond,   21'600 * kSecond,
                                                      86'400 * kSecond, 604'800 * kSecond};
  static constexpr uint32_t kDefaultKeptRings = 100;
  static constexpr uint32_t kMostKeptRings = 5000;
  static constexpr uint64_t kMostKept = 1'000'000'000'000;

  uint64_t kept() const { return keep.value_or(0); }
  EffectiveSizes sizes() const { return {min_left, min_right, min_size}; }
  // The one of `all` that `keep` raises, and these options with that size changed.
  uint32_t RaisedOf(const EffectiveSizes& all) const;
  uint32_t raised_size() const { return RaisedOf(sizes()); }
  GraphOptions RaisedTo(uint32_t size) const;

  bool has_times() const { return window > 0 || !within.empty(); }
  uint32_t kept_rings() const { return keep_rings != 0 ? keep_rings : kDefaultKeptRings; }
  // Its name, or else "left" or "right".
  std::string_view NameOf(Side side) const {
    if (side_names.size() == 2) return side_names[static_cast<size_t>(side)];
    return side == Side::kLeft ? "left" : "right";
  }
  bool suspends() const { return on_overflow == Overflow::kSuspend; }
  bool in_background() const { return listing == ListingMode::kBackground; }
  // There are groups, and they follow in the background.
  bool defers_groups() const { return in_background() && (track.bicliques || track.cliques); }
  // Nothing is set, not even to its default.
  bool IsBlank() const {
    return *this == GraphOptions() && on_overflow == Overflow::kUnset && !keep && !raise &&
           listing == ListingMode::kUnset;
  }
  friend bool operator==(const GraphOptions& a, const GraphOptions& b) {
    return a.kind == b.kind && a.track == b.track && a.min_left == b.min_left &&
           a.min_right == b.min_right && a.min_size == b.min_size && a.window == b.window &&
           a.suspends() == b.suspends() && a.kept() == b.kept() &&
           a.raise.value_or(Side::kLeft) == b.raise.value_or(Side::kLeft) && a.within == b.within &&
           a.keep_rings == b.keep_rings && a.side_names == b.side_names &&
           a.in_background() == b.in_background();
  }
};

// Fills in the defaults, or says why the options do not fit the kind of graph. Idempotent.
absl::StatusOr<GraphOptions> Resolve(GraphOptions options);

// INVALID_ARGUMENT if the two differ in what no alter can change.
absl::Status CheckAlterable(const GraphOptions& present, const GraphOptions& wanted);

// INVALID_ARGUMENT if a size that is not zero belongs to the other kind of graph.
absl::Status CheckSizesFit(Kind kind, uint32_t min_left, uint32_t min_right, uint32_t min_size);
// FAILED_PRECONDITION, with the remedy, unless resolved `options` track `index`.
absl::Status CheckTracked(const GraphOptions& options, Index index);
// The same for the cores, and INVALID_ARGUMENT for a bound below 1.
absl::Status CheckCoreQuery(const GraphOptions& options, CoreBounds bounds);

// Bounds a call that changes a graph. Past any bound the call fails with RESOURCE_EXHAUSTED and
// changes nothing, unless the graph suspends or has a `keep`. The messages name the flags
// --max-changes,
// --max-members, --max-work and --max-groups.
struct Budget {
  // Groups that one batch adds and removes.
  uint64_t max_changes = 5'000'000;
  // Vertices in those groups, summed.
  uint64_t max_members = 120'000'000;
  // Search steps. A step is about a nanosecond of one thread.
  uint64_t max_work = 60'000'000'000;
  // Groups that the graph tracks in all.
  uint64_t max_groups = 100'000'000;
  // Steps that one call spends on the maximum biclique. Passing this bound fails nothing: the
  // maximum becomes inexact. The batches of a graph that suspends spend far less on average. The
  // flag is --max-search-work.
  uint64_t max_search_work = 1'000'000'000;

  static constexpr Budget Unlimited() {
    constexpr uint64_t kAll = std::numeric_limits<uint64_t>::max() / 8;
    return {kAll, kAll, kAll, kAll, kAll};
  }
};

// How a long call runs.
struct Execution {
  // With 1, everything runs on the calling thread.
  int threads = 1;
  // Polled about every millisecond, from any of the threads. A status other than OK stops the
  // call, which returns it. May be empty.
  std::function<absl::Status()> interrupt = {};

  absl::Status Poll() const { return interrupt ? interrupt() : absl::OkStatus(); }
};

}  // namespace biclique

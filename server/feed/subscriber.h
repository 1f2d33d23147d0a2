// One watch: what it wants, and how far it has come.
#pragma once

#include <chrono>
#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "biclique/v1/biclique.pb.h"
#include "core/options.h"
#include "core/results.h"
#include "server/feed/decoded_part.h"
#include "server/feed/event_writer.h"

namespace biclique::server {

// The next thing to deliver: a part of a revision or, after its last part, its commit.
struct Position {
  uint64_t revision = 0;
  uint32_t part = 0;
  friend auto operator<=>(const Position&, const Position&) = default;
};

// A v1::GroupFilter that has been checked against its graph.
class Selection {
 public:
  Selection(v1::GroupFilter filter, bool undirected);

  bool Wants(v1::GroupFamily family) const;
  // Whether it takes every group of the families that it wants.
  bool takes_all() const { return takes_all_; }
  // A name that every matching group contains, or null.
  const std::string* anchor() const;
  bool Matches(v1::GroupFamily family, const DecodedPart& part,
               const DecodedPart::Entry& group) const;
  // The same for a group that is known to have the anchor on `side`.
  bool MatchesAnchored(v1::GroupFamily family, const DecodedPart& part,
                       const DecodedPart::Entry& group, Side side) const;

 private:
  bool IsLargeEnough(v1::GroupFamily family, const DecodedPart::Entry& group) const;

  v1::GroupFilter filter_;
  bool undirected_;
  bool takes_all_;
};

// A cursor into the shared history: it owns no queue of its own. Not thread-safe.
struct Subscriber {
  // Delivers the revisions after `cursor`.
  Subscriber(std::shared_ptr<Sink> sink, Selection wanted, v1::WatchLevel level, uint64_t cursor)
      : events(std::move(sink)),
        selection(std::move(wanted)),
        counts_only(level == v1::WATCH_LEVEL_COUNTS),
        maximum_only(level == v1::WATCH_LEVEL_MAXIMUM),
        rings_only(level == v1::WATCH_LEVEL_RINGS),
        position{cursor + 1, 0},
        reported(cursor) {}

  bool wants_maximum() const {
    return !counts_only && !rings_only && selection.takes_all() &&
           selection.Wants(v1::GROUP_FAMILY_BICLIQUES);
  }

  // These write the event unless it is no news. The first fails if the watch cannot go on.
  absl::Status TellSuspended(uint64_t revision, const std::string& reason, bool standalone);
  // The subscriber has passed `revision`, and nothing after it.
  void TellResumed(uint64_t revision, const v1::WatchEvent::Reset& reset);
  // Accounts for the revisions that it has skipped, up to this one.
  void ReportUpTo(uint64_t revision);

  EventWriter events;
  const Selection selection;
  const bool counts_only;
  const bool maximum_only;
  const bool rings_only;
  bool accepts_suspension = false;
  bool accepts_packed = false;
  bool accepts_sizes = false;
  double min_ring_score = 0;
  uint64_t ring_sequence = 0;  // Of the last ring event that it has passed.

  Position position;
  // The revision of the last commit or progress event.
  uint64_t reported;
  std::chrono::steady_clock::time_point reported_at = {};
  // Groups of the current revision that passed the selection, unless it takes all.
  uint64_t added = 0;
  uint64_t removed = 0;
  // Needs no standalone event: it was current when the watch began, or has had one.
  std::weak_ptr<const Largest> known_maximum = {};
  bool knows_suspension = false;
  // A revision after which it knows that the groups are listed, and at which sizes.
  std::optional<std::pair<uint64_t, EffectiveSizes>> listed_at = {};
  // To repeat in the next revision, for one that does not accept sizes.
  std::optional<v1::WatchEvent::Reset> owed_reset = {};
};

}  // namespace biclique::server

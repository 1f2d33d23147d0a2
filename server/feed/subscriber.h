// One watch: what it wants, and how far it has come.
#pragma once

#include <chrono>
#include <compare>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "biclique/v1/biclique.pb.h"
#include "server/encoding/paired_groups.h"
#include "server/feed/event_writer.h"
#include "server/feed/net_step.h"
#include "server/feed/selection.h"
#include "server/storage/revision.h"

namespace biclique::server {

// The next thing to deliver: a part of the step that holds `revision` or, after its last part, its
// commit. The subscriber has been told of the revisions before that one.
struct Position {
  uint64_t revision = 0;
  uint32_t part = 0;
  friend auto operator<=>(const Position&, const Position&) = default;
};

// What a subscriber takes of each revision.
enum class Detail : uint8_t {
  kGroups,
  kCounts,
  kSummary,  // Only of the revisions that have one, and of loads and alters.
  kNothing,  // It has one channel of notices.
};

// The later additions to the protocol that a subscriber's client understands.
struct Accepts {
  bool suspension;
  bool packed;
  bool steps;
};

// A cursor into the shared history: it owns no queue of its own. Not thread-safe.
struct Subscriber {
  // Its place in the notices of one index.
  struct Channel {
    v1::Index index;
    uint64_t sequence;  // Of the last one that it has read.
    // Writes the events for a notice. The subscriber stands right after that notice's revision.
    std::function<void(const Notice&, Subscriber&)> tell;
    std::optional<Notice> next = {};  // Read, and not yet due.
  };

  // What the sweep and its matcher note about it.
  struct SweepNotes {
    bool attached = false;
    bool has_news = false;
    Selection::Hits names = {};  // Those of its filter.
    Selection::Hits hits = {};   // Those of them in the group at hand.
    std::vector<uint32_t> matches = {};
  };

  // Delivers the revisions after `cursor`.
  Subscriber(std::shared_ptr<Sink> sink, Selection wanted, uint64_t cursor)
      : events(std::move(sink)),
        selection(std::move(wanted)),
        position{cursor + 1, 0},
        reported(cursor) {}

  bool follows_listing() const { return detail <= Detail::kCounts; }
  bool counts_from_record() const {
    return follows_listing() && selection.takes_all() && !selection.shape().by;
  }
  // Whether a part has to be decoded for it.
  bool NeedsMatches(bool packed) const;

  // Closes a stored step, in which it stands before the revision `next`. Fails if the watch cannot
  // go on.
  absl::Status CommitStep(const ListingStep& step, uint64_t next, bool has_groups,
                          const SharedBytes& summary);
  void CommitNetStep();
  // Only for a net watch. Any other gets its summaries from the stored steps.
  bool Lacks(const Summary& summary) const;
  void Tell(const Summary& summary, uint64_t revision, bool standalone);
  // Lets go of the large step that it is in the middle of, since its client has stalled.
  void Shed();
  // Writes the event unless it is no news. Fails if the watch cannot go on.
  absl::Status TellSuspended(uint64_t revision, const std::string& reason, bool standalone);
  // Accounts for the revisions that it has skipped, up to this one.
  void ReportUpTo(uint64_t revision);
  void End(const absl::Status& status);

  EventWriter events;
  const Selection selection;
  Detail detail = Detail::kGroups;
  bool takes_summaries = false;
  Accepts accepts = {};
  std::vector<Channel> channels;
  std::optional<NetWatch> net;

  Position position;
  std::optional<uint64_t> stop;  // A notice waits for it after this revision.
  // The revision of the last commit or progress event.
  uint64_t reported;
  std::chrono::steady_clock::time_point reported_at = {};
  ChangeCounts counts;                         // Of the current step.
  std::shared_ptr<const PairedGroups> paired;  // The same. It can be made again.
  // Its sink has had no room since then, and has stood at so many delivered frames.
  std::optional<Instant> full_since;
  uint64_t delivered = 0;
  SweepNotes sweep;
  bool knows_suspension = false;
  std::optional<v1::WatchEvent::Reset> owed_reset = {};  // To repeat in the next revision.
};

}  // namespace biclique::server

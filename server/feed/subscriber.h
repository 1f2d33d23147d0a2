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
#include "server/feed/decoded_part.h"
#include "server/feed/event_writer.h"
#include "server/storage/revision.h"

namespace biclique::server {

// The next thing to deliver: a part of the step that holds `revision` or, after its last part, its
// commit. The subscriber has been told of the revisions before that one.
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

// What a subscriber takes of each revision.
enum class Detail : uint8_t {
  kGroups,
  kCounts,
  kSummary,  // Only of the revisions that have one, and of loads and alters.
  kNothing,  // It has one channel of notices.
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

  // Delivers the revisions after `cursor`.
  Subscriber(std::shared_ptr<Sink> sink, Selection wanted, uint64_t cursor)
      : events(std::move(sink)),
        selection(std::move(wanted)),
        position{cursor + 1, 0},
        reported(cursor) {}

  bool follows_listing() const { return detail <= Detail::kCounts; }

  // Writes the event unless it is no news. Fails if the watch cannot go on.
  absl::Status TellSuspended(uint64_t revision, const std::string& reason, bool standalone);
  // Accounts for the revisions that it has skipped, up to this one.
  void ReportUpTo(uint64_t revision);
  void End(const absl::Status& status);

  EventWriter events;
  const Selection selection;
  Detail detail = Detail::kGroups;
  bool takes_summaries = false;
  bool accepts_suspension = false;
  bool accepts_packed = false;
  bool accepts_steps = false;
  std::vector<Channel> channels;

  Position position;
  std::optional<uint64_t> stop;  // A notice waits for it after this revision.
  // The revision of the last commit or progress event.
  uint64_t reported;
  std::chrono::steady_clock::time_point reported_at = {};
  // Groups of the current revision that passed the selection, unless it takes all.
  uint64_t added = 0;
  uint64_t removed = 0;
  bool knows_suspension = false;
  std::optional<v1::WatchEvent::Reset> owed_reset = {};  // To repeat in the next revision.
};

}  // namespace biclique::server

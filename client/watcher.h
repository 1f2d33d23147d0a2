// The subscriber's side of a watch.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "absl/status/status.h"
#include "client/group_view.h"
#include "client/types.h"

namespace biclique::client {

// Starts with the first revision after the current one.
struct FromNow {};
// Starts with all current groups, and takes a new snapshot after each reset.
struct FromSnapshot {};
// Starts with the revision after this one.
struct Cursor {
  uint64_t revision = 0;
  // From GraphInfo or Watcher::OnStart. Empty skips the check that the history is the same.
  std::string history_id = {};
  // That of the last RingEvent seen. Zero repeats the ring events that came after `revision`.
  uint64_t ring_sequence = 0;
  // The replica that it came from, if any. On another, a watch of the rings starts with a snapshot.
  std::string replica = {};
  // Whether the listing was suspended, if that is known. It is then not told again.
  std::optional<bool> suspended = {};
  // The sizes at which the groups were listed, if they are known. Their fall is then not told
  // again, and a net watch goes on from them.
  std::optional<EffectiveSizes> effective = {};
};

enum class WatchLevel : uint8_t {
  kGroups,   // The groups and, unless the filter has more than a family, the maximum.
  kCounts,   // Only the numbers of groups, in each commit.
  kMaximum,  // The maximum alone, with no filter. Commits count no groups.
  kRings,    // The rings alone, with no filter.
};

struct WatchOptions {
  std::variant<FromNow, FromSnapshot, Cursor> start = {};
  GroupFilter filter = {};
  WatchLevel level = WatchLevel::kGroups;
  // Ends the watch, with OK, as soon as this revision is behind it. A snapshot is always finished.
  std::optional<uint64_t> until = {};
  // For kRings: a ring opens when it first reaches this score, and then stays until it closes.
  double min_ring_score = 0;
  // Makes it a net watch of groups or counts: each commit closes the net change since the one
  // before. They come at most this often, and no faster than the watcher takes them. It crosses
  // loads, alters and changes of size without a reset. A suspension stops the commits, and the next
  // ends it.
  std::optional<std::chrono::milliseconds> every = {};
  // With a Cursor: takes a snapshot after each reset, as FromSnapshot does, and also if the cursor
  // has expired, is from another history, or lacks sizes that it needs.
  bool snapshot_if_needed = false;
};

struct Commit {
  uint64_t revision = 0;
  // Groups that passed the filter.
  uint64_t added = 0;
  uint64_t removed = 0;
  // This closes a snapshot.
  bool snapshot = false;
  // When it was committed, and the clock of a graph with times. They are not known of a snapshot,
  // nor of a revision in which nothing passed the filter.
  Time committed_at = kNoTime;
  Time clock = kNoTime;
  // Set in a net watch, and if a listing in the background took several revisions in one step. The
  // groups are then the net change since this revision, and those in between have no commit.
  std::optional<uint64_t> from = {};
  // Set for a net change that may cross a change of size: the sizes at which the groups now stand.
  std::optional<EffectiveSizes> effective = {};
  // Set with GroupShape::by. They are in neither of the other counts.
  std::optional<uint64_t> changed = {};
};

struct Reset {
  enum class Cause : uint8_t {
    kOther,
    kLoad,
    kAlter,
    kOverflow,  // The change of a batch was too large to list.
    kResume,    // The groups fit again. It takes no revision, so it comes after the commit.
    kSizes,     // `keep` has changed a minimum size. A fall comes after the commit too.
    kStep,      // The watch began inside a step of a listing in the background.
  };
  uint64_t revision = 0;
  Cause cause = Cause::kOther;
  GraphOptions options;
  EffectiveSizes effective = {};
};

struct Suspension {
  uint64_t revision = 0;
  std::string reason;
  GraphOptions options;
};

// Gets every revision once, in order: its groups, then its commit. A listing in the background may
// close several revisions with one commit. A revision is handed over only
// when all of it has arrived, so broken connections do not show. All calls come on the thread that
// called Client::Watch. A status other than OK ends the watch, which returns it.
class Watcher {
 public:
  virtual ~Watcher() = default;

  // Once, first, and again if `snapshot_if_needed` meets another history. The changes follow
  // `cursor`.
  virtual absl::Status OnStart(const Cursor& /*cursor*/) { return absl::OkStatus(); }

  // Forget all groups: those up to the next commit are the whole set. A snapshot is streamed, so
  // after a broken connection it begins again with this call.
  virtual absl::Status OnSnapshot(uint64_t /*revision*/) { return absl::OkStatus(); }

  virtual absl::Status OnGroup(uint64_t /*revision*/, const GroupView& /*group*/) {
    return absl::OkStatus();
  }

  // Replaces the maximum. It comes before the commit of a snapshot, of a reset, and of a revision
  // that changes it. A `standalone` one has no commit: it is news about a revision that is already
  // closed, from a search that went on in the background.
  virtual absl::Status OnMaximum(const Maximum& /*maximum*/, bool /*standalone*/) {
    return absl::OkStatus();
  }

  // Also for a revision in which nothing passed the filter.
  virtual absl::Status OnCommit(const Commit& /*commit*/) { return absl::OkStatus(); }

  // The groups were replaced without listing the change, which also ends a suspension. With
  // FromSnapshot a snapshot of that revision or a later one follows.
  virtual absl::Status OnReset(const Reset& /*reset*/) { return absl::OkStatus(); }

  // The watch is about to wait for the daemon: the time to flush buffers.
  virtual absl::Status OnIdle() { return absl::OkStatus(); }

  // No groups come until the next OnReset, so any copy of them is stale, and a snapshot is empty.
  // Commits and the maximum go on. Unless overridden, it is reported as a reset with no snapshot.
  virtual absl::Status OnSuspended(const Suspension& suspension) {
    return OnReset({suspension.revision, Reset::Cause::kOverflow, suspension.options});
  }

  // It comes after the commit of the cursor's revision. In a snapshot each open ring comes as
  // opened. A watch that starts at `cursor` goes on after this event.
  virtual absl::Status OnRing(const RingEvent& /*event*/, const Cursor& /*cursor*/) {
    return absl::OkStatus();
  }

  // A watch that starts at `cursor` goes on after all that has been handed over, so this is the
  // time to store it. Never inside a revision or a snapshot.
  virtual absl::Status OnCursor(const Cursor& /*cursor*/) { return absl::OkStatus(); }

  // Override this in place of OnSnapshot to learn the snapshot's effective sizes too.
  virtual absl::Status OnSnapshotAt(const Cursor& cursor) { return OnSnapshot(cursor.revision); }
};

}  // namespace biclique::client

// Moves many subscribers through the history together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "absl/status/status.h"
#include "server/feed/decoded_part.h"
#include "server/feed/group_encoder.h"
#include "server/feed/history.h"
#include "server/feed/subscriber.h"

namespace biclique::server {

// Walks the history from the rearmost subscriber. Others board as the walk reaches them, and leave
// when their sink is full, so a part is read and decoded once however many want it. A subscriber
// that names vertices costs nothing at a part without them. Not thread-safe.
class Sweep {
 public:
  explicit Sweep(const History& history) : history_(history) {}

  // Advances each subscriber, by a bounded amount and not past its `stop` or revision `head`, and
  // leaves the events in its writer. Closes the sink of one whose next revision cannot be read.
  void Run(std::vector<Subscriber*> subscribers, uint64_t head);

 private:
  struct Rider {
    Subscriber* subscriber;
    bool aboard = true;
    bool in_revision = false;            // Is in matched_revision_.
    std::vector<uint32_t> matches = {};  // Groups of the current part.
  };
  using Riders = std::vector<Rider*>;

  // Takes the subscribers that it reaches from the front of `waiting`.
  void Walk(std::span<Subscriber*>& waiting, uint64_t last);
  void Board(Subscriber& subscriber);
  // False if the rider has left, or gets a reset in place of the groups of this step.
  bool TakesGroups(const Rider& rider) const;
  // The rider gets the commit of this revision, whatever its selection.
  void NoteNews(Rider& rider);
  void End(Rider& rider, const absl::Status& status);
  void LeaveIfFull(Rider& rider, Position next);
  absl::Status Step();
  absl::Status DeliverPart(v1::GroupFamily family);
  // Starts to encode groups of `part_`, unpacked.
  void BeginEvents(v1::GroupFamily family, std::function<void(const SharedBytes&)> output);
  void MatchAnchored(v1::GroupFamily family);
  void Match(Rider& rider, size_t group);
  void DeliverMatches(Rider& rider, v1::GroupFamily family);
  absl::Status DeliverCommits();
  void DeliverCommit(Rider& rider, const SharedBytes& summary);

  const History& history_;
  DecodedPart part_;
  GroupEncoder encoder_;

  // The state of one walk.
  Position at_;
  uint64_t cost_ = 0;
  ListingStep step_;  // The one that holds `at_`, without its parts.
  std::vector<Rider> riders_;
  size_t aboard_ = 0;
  Riders taking_all_;
  Riders summary_only_;
  Riders by_size_;
  std::unordered_map<std::string_view, Riders> by_anchor_;
  std::vector<const Riders*> anchored_at_;  // By name of the current part.
  Riders matched_part_;
  Riders matched_revision_;
};

}  // namespace biclique::server

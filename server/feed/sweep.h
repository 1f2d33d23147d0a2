// Moves many subscribers through the history together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "server/encoding/decoded_part.h"
#include "server/encoding/group_encoder.h"
#include "server/feed/history.h"
#include "server/feed/matcher.h"

namespace biclique::server {

// Walks the history from the rearmost subscriber. Others are attached as the walk reaches them,
// and detached when their sink is full, so a part is read and decoded once however many want it. A
// net step is a walk of its own. Not thread-safe.
class Sweep {
 public:
  explicit Sweep(const History& history)
      : history_(history), ids_(history.ids()), matcher_(history.undirected()) {}

  // It must be told of each subscriber that comes or goes.
  Matcher& matcher() { return matcher_; }
  // Advances each subscriber, by a bounded amount and not past its `stop` or revision `head`, and
  // leaves the events in its writer. Closes the sink of one whose next revision cannot be read.
  void Run(std::vector<Subscriber*> subscribers, uint64_t head);

 private:
  using Subscribers = std::vector<Subscriber*>;
  // Only subscribers with the same one can walk together.
  struct Lane {
    static Lane Of(const Subscriber& one) {
      return {one.net ? one.net->ready() : nullptr, one.selection.shape().by};
    }
    friend auto operator<=>(const Lane&, const Lane&) = default;

    const NetStep* net = nullptr;
    // If set, a Position counts the slices of the paired groups in place of the parts.
    std::optional<Side> by;
  };

  // Takes the subscribers that it reaches from the front of `waiting`.
  void Walk(std::span<Subscriber*>& waiting, uint64_t last);
  void Attach(Subscriber& subscriber);
  // False if the subscriber is detached, or gets a reset in place of the groups of this step.
  bool TakesGroups(const Subscriber& subscriber) const;
  // Whether it takes such groups through the matcher. `packed` is about their part.
  bool TakesMatches(const Subscriber& subscriber, v1::GroupFamily family, bool packed) const;
  // The subscriber gets the commit of this revision, whatever its selection.
  void NoteNews(Subscriber& subscriber);
  void Detach(Subscriber& subscriber, Position next);
  void DetachIfFull(Subscriber& subscriber, Position next);

  absl::Status Step();
  absl::StatusOr<Part> ReadPart(uint32_t part);
  absl::Status DeliverPart(v1::GroupFamily family);
  // Sets `paired_`, unless no subscriber wants any group of the step.
  absl::Status Pair();
  void DeliverMatches(const GroupTable& table, uint32_t first, uint32_t end, v1::GroupFamily family,
                      bool packed);
  absl::Status DeliverCommits();
  void DeliverCommit(Subscriber& subscriber, const SharedBytes& summary);

  const History& history_;
  GroupIds ids_;
  Matcher matcher_;
  DecodedPart part_;
  GroupEncoder encoder_;

  // The state of one walk.
  Lane lane_;
  Position at_;
  uint64_t cost_ = 0;
  ListingStep step_;  // The one that holds `at_`, without its parts.
  std::shared_ptr<const PairedGroups> paired_;
  bool matcher_has_paired_ = false;  // Matcher::Begin has seen it, and all who are attached.
  Subscribers walking_;              // All that the walk has reached, attached or not.
  size_t attached_count_ = 0;
  Subscribers taking_all_;
  Subscribers summary_only_;
  Subscribers unanchored_;  // With those that take all.
  bool has_anchored_ = false;
  Subscribers with_news_;
};

}  // namespace biclique::server

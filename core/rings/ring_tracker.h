// Has the rings follow beside the writer, which only notes the edges that change.
#pragma once

#include <memory>
#include <vector>

#include "core/graph/named_graph.h"
#include "core/index/tracker.h"
#include "core/rings/closing.h"
#include "core/rings/ring_follower.h"

namespace biclique {

// Its background tasks take up to half a core while batches arrive, and one core when they pause.
// It is there even while rings are not tracked, so that no id is ever given twice.
class RingTracker final : public Tracker {
 public:
  static bool IsWanted(const GraphOptions&) { return true; }
  RingTracker(const GraphOptions& options, NamedGraph& named)
      : named_(named), tracked_(options.track.rings), options_(options) {}

  absl::Status Build(const Budget&, const Execution&) override { return absl::OkStatus(); }
  void Succeed(Tracker& former) override;
  void Restore(ArchiveReader& in, uint64_t format) override;
  void Save(ArchiveWriter& out) const override;
  void Update(const Change& change, const Budget& budget, const Execution& execution) override;
  void Publish(Published& published) override;
  void AddTo(EngineStats& stats) const override;
  void AddChecks(std::vector<PendingCheck>& checks) override;

  // For a graph with times: gives them, and then each batch's change once it has those too.
  void UseTimes(const Window& window) { window_ = &window; }
  void UpdateTimes(const Change& change);

  // See Engine.
  void Ignore(Side side, std::string_view name, bool ignored);
  absl::StatusOr<uint64_t> Follow(uint64_t steps, const Execution& execution);
  void Continue(RingMemory memory);
  std::vector<RingEvent> TakeEvents() { return std::exchange(events_, {}); }

 private:
  class Round;

  // Rises with each change that can matter to a ring.
  uint64_t age() const { return named_.age() + other_changes_; }
  bool is_current() const { return book_age_ == age(); }
  bool has_changes() const { return changes_.any() || rings::HasAny(relisted_); }
  rings::Scene EmptyScene() const;
  // Makes `names`, which equal `ignored_`, current.
  void Relist(rings::IgnoredNames& names) const;
  // Whether to note so many more changes, and not to start afresh.
  bool Notes(size_t changes);

  std::optional<SteadyClock::time_point> NextTask() const override;
  std::shared_ptr<BackgroundTask> MakeTask(const Budget& budget) override;
  void TakeResult(BackgroundTask& task, const Budget& budget, const Execution& execution) override;

  NamedGraph& named_;
  const bool tracked_;
  const GraphOptions options_;
  const Window* window_ = nullptr;
  // A task reads them, so changes wait in `relisted_` until the next one starts.
  std::shared_ptr<rings::IgnoredNames> ignored_ = std::make_shared<rings::IgnoredNames>();
  rings::IgnoredNames relisted_;
  std::shared_ptr<const rings::Timeline> times_;  // Before `changes_`.
  uint64_t other_changes_ = 0;                    // Of the ignored names.
  rings::RingBook book_;
  std::optional<uint64_t> book_age_;  // Of the state that it describes, if that is known.
  std::vector<RingEvent> events_;

  // Null while a background task has it.
  std::unique_ptr<rings::RingFollower> follower_ = std::make_unique<rings::RingFollower>();
  rings::Changes changes_ = {.edges = {}, .everything = true};
  rings::Losses losses_;
  std::optional<uint64_t> searched_revision_;
  bool searched_all_ = false;  // Up to `book_age_`.
  SteadyClock::time_point due_ = {};
  std::shared_ptr<const RingList> published_;
};

}  // namespace biclique

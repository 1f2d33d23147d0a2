#include "server/writing/background_listing.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/encoding/change_encoder.h"
#include "server/writing/edge_log.h"
#include "server/writing/footprint.h"

namespace biclique::server {

std::shared_ptr<ListingStep> NewStep(uint64_t from, const EngineView& view, Time committed_at) {
  // What a step counts towards the history's size besides its parts.
  constexpr uint64_t kOverheadBytes = 64;
  auto step = std::make_shared<ListingStep>(ListingStep{view.revision()});
  step->record.set_skipped(view.revision() - from - 1);
  step->record.set_bytes(kOverheadBytes);
  step->record.set_committed_at(committed_at);
  if (view.sizes().clock != kNoTime) step->record.set_clock(view.sizes().clock);
  return step;
}

struct BackgroundListing::Follower {
  std::unique_ptr<Engine> engine;
  ChangeEncoder encoder;
};

// Brings the follower to the committed state `target`, where it may be already, and has it take
// over any retry that has ended.
class BackgroundListing::Task final : public BackgroundTask {
 public:
  Task(const BackgroundListing& owner, std::unique_ptr<Follower> built)
      : target(owner.committer_.state()),
        follower(std::move(built)),
        owner_(owner),
        before_(owner.engine_.sizes()),
        from_(ListedRevision(owner.engine_)) {}

  const std::shared_ptr<const GraphState> target;
  std::unique_ptr<Follower> follower;
  std::shared_ptr<BackgroundTask> retry;
  std::shared_ptr<const FollowedGroups> groups;  // Null unless it has run to its end.
  std::shared_ptr<ListingStep> step;

 private:
  void Work(const Execution& unlimited) override {
    // The listing gives way before the daemon would have to refuse writes.
    const uint64_t memory = owner_.config_.max_memory - (owner_.config_.max_memory / 16);
    const auto interrupt = [&] {
      BICLIQUE_TRY(unlimited.interrupt());
      return CheckMemory(memory);
    };
    const Execution execution = {unlimited.threads, interrupt};
    const uint64_t revision = target->view.revision();
    if (revision > from_) {
      step = NewStep(from_, target->view, FromSeconds(target->info().committed_at()));
    }
    absl::StatusOr<const Change*> change = Advance(unlimited, execution);
    if (!unlimited.interrupt().ok()) return;
    if (!change.ok()) change = StartAgain(change.status(), execution);
    if (!change.ok()) return;
    Engine& engine = *follower->engine;
    const bool replaced = retry != nullptr && TakeRetry(execution);
    if (!unlimited.interrupt().ok()) return;
    groups = engine.Groups(revision);
    if (step == nullptr || step->record.has_reset() || groups->sizes.suspended) return;
    if (replaced || (*change)->listing != Listing::kListed) {
      return step->record.mutable_reset()->set_cause(v1::RESET_CAUSE_OVERFLOW);
    }
    follower->encoder.Encode(**change, engine.labels(), *step, owner_.committer_.watched());
    // If this fails, the commit stores the parts or reports the failure.
    if (step->record.bytes() > Database::WriteSet::kStageBytes) {
      owner_.store_.StoreParts(*step).IgnoreError();
    }
  }

  void Fork() {
    follower = nullptr;
    follower = std::make_unique<Follower>(
        Follower{Engine::Follow(target->view), ChangeEncoder(owner_.config_.threads)});
    follower->engine->UseClock(owner_.scheduler_.clock());
  }

  // The change is null if there is no step.
  absl::StatusOr<const Change*> Advance(const Execution& unlimited, const Execution& execution) {
    if (follower == nullptr) {
      // What subscribers were told has fitted before, so no limit applies to it.
      Fork();
      BICLIQUE_TRY(ApplyLog(Direction::kBack, unlimited).status());
      if (before_.suspended) {
        follower->engine->Suspend(before_.suspension_reason);
      } else {
        BICLIQUE_TRY(follower->engine->ResumeAt(before_.effective, Budget::Unlimited(), unlimited));
      }
    }
    return step == nullptr ? nullptr : ApplyLog(Direction::kForward, execution);
  }

  // Fails at a load or an alter, which it notes as the step's reset.
  absl::StatusOr<const Change*> ApplyLog(Direction direction, const Execution& execution) {
    const uint64_t last = target->view.revision();
    absl::Status status;
    std::vector<EdgeUpdate> updates;
    const auto read = [&](uint64_t revision, auto visit) -> absl::Status {
      BICLIQUE_ASSIGN(const storage::EdgeLogRecord log, owner_.store_.ReadEdgeLog(revision));
      if (log.barrier()) {
        step->record.mutable_reset()->set_cause(log.cause());
        return absl::AbortedError("a load or an alter lies between");
      }
      BICLIQUE_TRY(EdgeChangesOf(log, direction, updates));
      visit(updates);
      return absl::OkStatus();
    };
    const auto runs = [&](auto visit) {
      for (uint64_t i = 0; status.ok() && i < last - from_; ++i) {
        status = read(direction == Direction::kForward ? from_ + 1 + i : last - i, visit);
      }
    };
    const auto interrupt = [&] { return status.ok() ? execution.interrupt() : status; };
    absl::StatusOr<const Change*> change =
        follower->engine->ApplyRuns(runs, owner_.config_.budget, {execution.threads, interrupt});
    BICLIQUE_TRY(status);
    return change;
  }

  // Lists the groups of the target from scratch, since no change leads to them.
  absl::StatusOr<const Change*> StartAgain(const absl::Status& cause, const Execution& execution) {
    if (step != nullptr && !step->record.has_reset()) {
      spdlog::warn("graph {}: cannot list the change up to revision {}, so it resets watches: {}",
                   target->info().name(), step->number, MessageOf(cause));
      step->record.mutable_reset()->set_cause(v1::RESET_CAUSE_OVERFLOW);
    }
    Fork();
    Engine& engine = *follower->engine;
    BICLIQUE_TRY(engine.Alter(engine.options(), owner_.config_.budget, execution));
    return nullptr;
  }

  // Returns whether that replaced the groups.
  bool TakeRetry(const Execution& execution) const {
    Engine& engine = *follower->engine;
    const EngineStats old = engine.sizes();
    engine.FinishTask(*retry, owner_.config_.budget, execution);
    const EngineStats now = engine.sizes();
    return now.suspended != old.suspended || now.effective != old.effective;
  }

  const BackgroundListing& owner_;  // Only for what never changes.
  const EngineStats before_;
  const uint64_t from_;
};

BackgroundListing::BackgroundListing(const Config& config, const Scheduler& scheduler,
                                     GraphStore store, const Committer& committer, Engine& engine)
    : config_(config),
      scheduler_(scheduler),
      store_(store),
      committer_(committer),
      engine_(engine) {}

BackgroundListing::~BackgroundListing() = default;

void BackgroundListing::NoteRevision(const Change* change) {
  if (change == nullptr) {
    follower_ = nullptr;
    retry_ = nullptr;
    retry_has_ended_ = false;
  } else if (change->listing == Listing::kDeferred) {
    lull_.NoteBatch(scheduler_.now(), change->inserted.size() + change->deleted.size());
  }
}

std::optional<Instant> BackgroundListing::StepDue() const {
  const uint64_t uncommitted = engine_.revision() - committer_.state()->info().revision();
  if (engine_.sizes().listing_lag > uncommitted) return lull_.due();
  if (uncommitted == 0 && (follower_ == nullptr || retry_has_ended_)) return Instant();
  return std::nullopt;
}

std::optional<Instant> BackgroundListing::StartDue(BackgroundTasks& tasks) {
  if (!engine_.options().defers_groups() || task_ != nullptr) return std::nullopt;
  const Instant now = scheduler_.now();
  std::optional<Instant> retry_due;
  if (follower_ != nullptr && retry_ == nullptr) retry_due = follower_->engine->next_task();
  if (retry_due && *retry_due <= now) {
    retry_ = follower_->engine->StartTasks(BudgetThatFits(config_), now).at(0);
    tasks.Start(retry_);
    retry_due.reset();
  }
  const std::optional<Instant> due = StepDue();
  if (!due) return retry_due;
  if (*due > now) return std::min(*due, retry_due.value_or(*due));
  lull_.Began();
  task_ = std::make_shared<Task>(*this, std::move(follower_));
  if (std::exchange(retry_has_ended_, false)) task_->retry = std::move(retry_);
  tasks.StartNow(task_, {.threads = config_.threads});
  return std::nullopt;
}

const BackgroundTask* BackgroundListing::task() const { return task_.get(); }

bool BackgroundListing::FinishTask(const BackgroundTask& task, Committer::Entry& entry) {
  retry_has_ended_ |= &task == retry_.get();
  if (&task != task_.get()) return false;
  const std::shared_ptr<Task> ended = std::exchange(task_, nullptr);
  lull_.Ended(scheduler_.now(), task.cost());
  if (ended->groups == nullptr) return false;
  follower_ = std::move(ended->follower);
  engine_.TakeGroups(ended->groups);
  auto stepped = std::make_shared<EngineView>(ended->target->view);
  stepped->TakeGroups(ended->groups);
  entry.stepped = std::move(stepped);
  entry.step = std::move(ended->step);
  return true;
}

}  // namespace biclique::server

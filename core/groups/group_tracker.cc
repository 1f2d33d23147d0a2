#include "core/groups/group_tracker.h"

#include <utility>

#include "core/base/status_macros.h"

namespace biclique {
namespace {

// How long catching up may be expected to take for the writer to do it.
constexpr auto kShortRound = std::chrono::milliseconds(100);
constexpr int kMostRounds = 4;

}  // namespace

// One round of a retry: it brings the groups of the round before, if any, to a moment.
class GroupTracker::Attempt final : public BackgroundTask {
 public:
  Attempt(Moment wanted, Relisting begun) : moment(std::move(wanted)), retry(std::move(begun)) {}

  const Moment moment;
  Relisting retry;
  absl::Status status = absl::CancelledError("it has not run");
  int round = 1;
  SteadyClock::duration earlier_cost{};

 private:
  void Work(const Execution& execution) override {
    const std::shared_ptr<const GraphImage> image = moment.Image();
    status = round == 1 ? retry.Run(image->graph, image->labels, execution)
                        : retry.groups->MoveTo(*image, retry.budget, execution);
    if (!status.ok()) retry.groups = nullptr;
  }
};

bool GroupTracker::Inherit(const Tracker& former) {
  const auto* groups = dynamic_cast<const GroupTracker*>(&former);
  if (groups == nullptr || !groups->keeper_.suspended()) return false;
  const GraphOptions& own = keeper_.options();
  const GraphOptions& theirs = groups->keeper_.options();
  const auto of_groups = [](const GraphOptions& options) {
    return std::tuple(options.track.bicliques, options.track.cliques, options.sizes(),
                      options.suspends(), options.kept(), options.raise);
  };
  // An alter that changes nothing asks for another try.
  if (own == theirs || of_groups(own) != of_groups(theirs)) return false;
  keeper_.SuspendAs(groups->keeper_);
  return true;
}

absl::Status GroupTracker::Resume(const Budget& budget, const Execution& execution) {
  BICLIQUE_TRY(keeper_.RetryNow(budget, execution));
  DropAttempt();
  return absl::OkStatus();
}

absl::Status GroupTracker::ResumeAt(uint32_t size, const Budget& budget,
                                    const Execution& execution) {
  const bool at_size = keeper_.options().kept() == 0 || size == keeper_.size();
  if (!keeper_.suspended() && at_size) return absl::OkStatus();
  BICLIQUE_TRY(keeper_.Start(size, budget, execution));
  DropAttempt();
  return absl::OkStatus();
}

void GroupTracker::DropAttempt() {
  unfinished_ = nullptr;
  AbandonTask();
}

absl::Status GroupTracker::Prepare(Change& change, const Window* window, const Budget& budget,
                                   const Execution& execution) {
  if (!change.inserted.empty() || !change.deleted.empty()) {
    keeper_.NoteBatch(!change.deleted.empty());
  }
  return keeper_.Apply(change, window, budget, execution);
}

void GroupTracker::Update(const Change& change, const Budget&, const Execution&) {
  keeper_.Commit();
  if (change.listing == Listing::kReplaced) DropAttempt();
  // An attempt on a graph that is mostly gone only keeps a better one waiting.
  if (2 * named_.graph().edges() < attempted_edges_) AbandonTask();
}

std::optional<SteadyClock::time_point> GroupTracker::NextTask() const {
  return unfinished_ != nullptr ? SteadyClock::time_point() : keeper_.retry_due();
}

std::shared_ptr<BackgroundTask> GroupTracker::MakeTask(const Budget& budget) {
  attempted_edges_ = named_.graph().edges();
  const std::shared_ptr<Attempt> last = std::exchange(unfinished_, nullptr);
  if (last == nullptr) return std::make_shared<Attempt>(named_.Now(), keeper_.BeginRetry(budget));
  auto next = std::make_shared<Attempt>(named_.Now(), std::move(last->retry));
  next->round = last->round + 1;
  next->earlier_cost = last->earlier_cost + last->cost();
  return next;
}

void GroupTracker::TakeResult(BackgroundTask& task, const Budget& budget,
                              const Execution& execution) {
  auto& attempt = static_cast<Attempt&>(task);
  Relisting& retry = attempt.retry;
  absl::Status status = attempt.status;
  if (status.ok() && !keeper_.suspended() &&
      retry.groups->options().raised_size() >= keeper_.size()) {
    return;
  }
  const SteadyClock::time_point start = Now();
  if (status.ok() && attempt.moment.age() != named_.age()) {
    if (attempt.cost() > kShortRound && attempt.round < kMostRounds) {
      unfinished_ = std::static_pointer_cast<Attempt>(attempt.shared_from_this());
      return;
    }
    const auto interrupt = [&, give_up = start + (2 * attempt.cost()) + kShortRound] {
      if (Now() > give_up) return absl::AbortedError("the graph has moved on");
      return execution.interrupt ? execution.interrupt() : absl::OkStatus();
    };
    status = retry.groups->MoveTo(*named_.Image(), retry.budget, {execution.threads, interrupt});
  }
  keeper_.EndRetry(retry, status, attempt.earlier_cost + attempt.cost() + (Now() - start), budget);
}

}  // namespace biclique

#include "core/groups/group_tracker.h"

#include <utility>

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

void GroupTracker::Update(const Change&, const Budget&, const Execution&) {
  Commit();
  // An attempt on a graph that is mostly gone only keeps a better one waiting.
  if (2 * named_.graph().edges() < attempted_edges_) AbandonTask();
}

std::optional<SteadyClock::time_point> GroupTracker::NextTask() const {
  return unfinished_ != nullptr ? SteadyClock::time_point() : retry_due();
}

std::shared_ptr<BackgroundTask> GroupTracker::MakeTask(const Budget& budget) {
  attempted_edges_ = named_.graph().edges();
  const auto last = std::static_pointer_cast<Attempt>(std::exchange(unfinished_, nullptr));
  if (last == nullptr) return std::make_shared<Attempt>(named_.Now(), BeginRetry(budget));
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
  if (status.ok() && !IsBetter(*retry.groups)) return;
  const SteadyClock::time_point start = Now();
  if (status.ok() && attempt.moment.age() != named_.age()) {
    if (attempt.cost() > kShortRound && attempt.round < kMostRounds) {
      unfinished_ = attempt.shared_from_this();
      return;
    }
    const auto interrupt = [&, give_up = start + (2 * attempt.cost()) + kShortRound] {
      if (Now() > give_up) return absl::AbortedError("the graph has moved on");
      return execution.Poll();
    };
    status = retry.groups->MoveTo(*named_.Image(), retry.budget, {execution.threads, interrupt});
  }
  EndRetry(retry, status, attempt.earlier_cost + attempt.cost() + (Now() - start), budget);
}

}  // namespace biclique

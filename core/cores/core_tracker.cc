#include "core/cores/core_tracker.h"

#include <utility>

#include "core/base/pace.h"

namespace biclique {
namespace {

class CatchingUp final : public BackgroundTask {
 public:
  CatchingUp(std::shared_ptr<CoreFollower> follower, Moment moment)
      : follower_(std::move(follower)), moment_(std::move(moment)) {}

 private:
  void Work(const Execution& execution) override {
    follower_->CatchUp(moment_, execution).IgnoreError();
  }

  const std::shared_ptr<CoreFollower> follower_;
  const Moment moment_;
};

}  // namespace

void CoreTracker::Restore(ArchiveReader& in, uint64_t format) {
  // The first format holds an index, which has to be read past.
  if (format == 1) CoreIndex(named_.graph()).Restore(in);
}

void CoreTracker::AddChecks(std::vector<PendingCheck>& checks) {
  checks.emplace_back([follower = follower_](const Moment& moment, const Execution& execution) {
    return follower->Check(moment, execution);
  });
}

std::optional<SteadyClock::time_point> CoreTracker::NextTask() const {
  if (follower_->age() == named_.age()) return std::nullopt;
  return due_;
}

std::shared_ptr<BackgroundTask> CoreTracker::MakeTask(const Budget&) {
  return std::make_shared<CatchingUp>(follower_, named_.Now());
}

void CoreTracker::TakeResult(BackgroundTask& task, const Budget&, const Execution&) {
  due_ = Now() + kCoresPace.DelayAfter(task.cost());
}

}  // namespace biclique

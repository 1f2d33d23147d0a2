// The scheduler and its routines, on a clock that the tests move.
#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "server/base/promise.h"
#include "server/base/routine.h"
#include "tests/server/manual_clock.h"
#include "tests/support/process.h"

namespace biclique::server {
namespace {

using std::chrono::hours;

class SchedulerTest : public testing::Test {
 protected:
  // Returns once every alarm that is due has rung.
  void Pass(SteadyClock::duration time) {
    clock_.Advance(time, scheduler_);
    const auto rung = std::make_shared<Promise<bool>>();
    scheduler_.RunAt(scheduler_.now(), [rung] { rung->Set(true); });
    rung->Await();
  }

  ManualClock clock_;
  Scheduler scheduler_{/*short_threads=*/2, /*long_threads=*/1, clock_.source()};
};

TEST_F(SchedulerTest, AlarmsRingInOrderAndOnlyWhenTheirTimeHasCome) {
  std::vector<int> rung;
  for (const int hour : {3, 1, 2}) {
    scheduler_.RunAt(scheduler_.now() + hours(hour), [&rung, hour] { rung.push_back(hour); });
  }
  Pass(hours(2));
  EXPECT_EQ(rung, std::vector({1, 2}));
  Pass(hours(1));
  EXPECT_EQ(rung, std::vector({1, 2, 3}));
}

TEST_F(SchedulerTest, ARoutineMissesNoWakeAndNeverRunsTwiceAtOnce) {
  std::atomic<int> asked = 0;
  std::atomic<int> seen = 0;
  std::atomic<bool> inside = false;
  Routine routine(scheduler_, [&] {
    EXPECT_FALSE(inside.exchange(true));
    seen = asked.load();
    inside = false;
    return std::nullopt;
  });
  for (std::jthread& thread : std::vector<std::jthread>(4)) {
    thread = std::jthread([&] {
      for (int i = 0; i < 5000; ++i) {
        ++asked;
        routine.Wake();
      }
    });
  }
  EXPECT_TRUE(test::Eventually([&] { return seen == 20'000; }));
}

TEST_F(SchedulerTest, ARoutineRunsAgainWhenItHasAskedTo) {
  std::atomic<int> steps = 0;
  const Instant again = scheduler_.now() + hours(5);
  Routine routine(scheduler_, [&] { return ++steps == 1 ? std::optional(again) : std::nullopt; });
  routine.Wake();
  ASSERT_TRUE(test::Eventually([&] { return steps == 1; }));
  Pass(hours(4));
  EXPECT_EQ(steps, 1);
  Pass(hours(1));
  EXPECT_TRUE(test::Eventually([&] { return steps == 2; }));
}

// Each needs this many polls in one go, and starts again whenever it is interrupted.
class Searches {
 public:
  explicit Searches(Scheduler& scheduler) : scheduler_(scheduler) {}
  ~Searches() {
    ending_ = true;
    EXPECT_TRUE(test::Eventually([&] { return open_ == 0; }));
  }

  void Start(uint64_t polls) {
    ++open_;
    Queue(polls, std::make_shared<Scheduler::Slice>());
  }

  std::atomic<int> finished = 0;
  std::atomic<int> interrupted = 0;
  std::atomic<int> running = 0;

 private:
  void Queue(uint64_t polls, const std::shared_ptr<Scheduler::Slice>& slice) {
    scheduler_.RunInBackground(slice, [=, this](const Execution& execution) {
      EXPECT_LE(++running, 3);
      uint64_t done = 0;
      while (done < polls && !ending_ && execution.interrupt().ok()) ++done;
      --running;
      ++(done == polls ? finished : interrupted);
      done == polls || ending_ ? static_cast<void>(--open_) : Queue(polls, slice);
    });
  }

  Scheduler& scheduler_;
  std::atomic<bool> ending_ = false;
  std::atomic<int> open_ = 0;
};

TEST_F(SchedulerTest, EndlessTasksKeepNeitherShortNorLongOnesFromFinishing) {
  Searches searches(scheduler_);
  for (int i = 0; i < 5; ++i) searches.Start(UINT64_MAX);
  searches.Start(10 * Scheduler::kFirstSlice);
  for (int i = 0; i < 100; ++i) searches.Start(10);
  EXPECT_TRUE(test::Eventually([&] { return searches.finished == 101; }));
}

TEST_F(SchedulerTest, ATaskThatKeepsNobodyWaitingIsNotInterrupted) {
  Searches searches(scheduler_);
  searches.Start(10 * Scheduler::kFirstSlice);
  ASSERT_TRUE(test::Eventually([&] { return searches.finished == 1; }));
  EXPECT_EQ(searches.interrupted, 0);
}

}  // namespace
}  // namespace biclique::server

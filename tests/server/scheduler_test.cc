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
  Scheduler scheduler_{/*background_turns=*/2, clock_.source()};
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

// Each needs so many polls, and counts them in `all_polls`.
class Searches {
 public:
  ~Searches() {
    stop_.request_stop();
    EXPECT_TRUE(test::Eventually([&] { return open_ == 0; }));
  }

  void Start(uint64_t polls, const std::function<void()>& on_end = {}) {
    ++open_;
    const auto search = [=, this](const Execution& execution) {
      uint64_t done = 0;
      for (; done < polls && execution.interrupt().ok(); ++done) {
        EXPECT_TRUE(++running_ == 1 || stop_.stop_requested());
        ++all_polls;
        --running_;
      }
      if (done == polls && on_end) on_end();
      --open_;
    };
    turns_.Run(search, stop_.get_token());
  }

  std::atomic<uint64_t> all_polls = 0;

 private:
  std::stop_source stop_;
  std::atomic<int> running_ = 0;
  std::atomic<int> open_ = 0;
  Turns turns_{1};
};

TEST(Turns, AShortTaskWaitsForFewOfTheEndlessOnes) {
  constexpr uint64_t kTurn = Turns::kPollsPerTurn;
  std::atomic<uint64_t> waited = 0;
  Searches searches;
  for (int i = 0; i < 20; ++i) searches.Start(UINT64_MAX);
  // It starts from within a turn, so that the count does not depend on this thread's luck.
  searches.Start(100 * kTurn, [&] {
    searches.Start(3 * kTurn,
                   [&, start = searches.all_polls.load()] { waited = searches.all_polls - start; });
  });
  ASSERT_TRUE(test::Eventually([&] { return waited > 0; }));
  EXPECT_LE(waited, 8 * kTurn);
}

TEST(Turns, NoStreamOfShortTasksStarvesALongOne) {
  std::atomic<bool> ended = false;
  std::function<void()> again;
  Searches searches;
  again = [&] { searches.Start(1, ended ? nullptr : again); };
  for (int i = 0; i < 3; ++i) again();
  searches.Start(100 * Turns::kPollsPerTurn, [&] { ended = true; });
  EXPECT_TRUE(test::Eventually([&] { return ended.load(); }));
}

}  // namespace
}  // namespace biclique::server

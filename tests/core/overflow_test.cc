// Resets, suspension and resuming, against the oracle.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <deque>
#include <map>

#include "core/groups/resume_pace.h"
#include "tests/core/model.h"

namespace biclique::testing {
namespace {

using ::testing::HasSubstr;
using namespace std::chrono_literals;

constexpr GraphOptions kSuspends = {.on_overflow = Overflow::kSuspend};

class OverflowStream : public ::testing::TestWithParam<std::tuple<int, bool>> {};

// Tasks come back late, after batches that reuse ids, and restarts lose them.
TEST_P(OverflowStream, PassesInAndOutOfSuspensionAndStaysExact) {
  const auto [kind, windowed] = GetParam();
  const GraphOptions options = Resolve({.kind = kind == 0 ? Kind::kBipartite : Kind::kGeneral,
                                        .track = {.bicliques = kind == 2, .cliques = kind != 0},
                                        .window = windowed ? 9 : 0,
                                        .on_overflow = Overflow::kSuspend})
                                   .value();
  const Budget budget = {
      .max_changes = 8, .max_groups = kind == 1 ? 7U : 11U, .max_search_work = 2000};
  std::mt19937 random(kind);
  Harness harness(options);
  Model model(options);
  std::map<Listing, int> seen;
  int resumes = 0;
  std::deque<std::shared_ptr<BackgroundTask>> out;
  for (Time now = 1; now <= 900; ++now) {
    SCOPED_TRACE(now);
    Engine& engine = harness.engine();
    const Batch batch = RandomBatch({8, 8, now / 15 % 2 == 0 ? 0.9 : 0.05, 22}, random);
    std::vector<EdgeUpdate> updates = Views(batch);
    for (EdgeUpdate& update : updates) update.time = now;
    const Change& change = *engine.Apply(updates, budget).value();
    model.Apply(batch, now);
    ++seen[change.listing];
    ASSERT_EQ(engine.sizes().suspended, change.listing == Listing::kSuspended);
    if (change.listing == Listing::kListed) {
      ASSERT_NO_FATAL_FAILURE(model.Follow(engine.labels(), Family::kBicliques, change.bicliques));
      ASSERT_NO_FATAL_FAILURE(model.Follow(engine.labels(), Family::kCliques, change.cliques));
    } else {
      ASSERT_EQ(change.added() + change.removed(), 0);
      model.Reset(options.sizes());
    }

    for (const auto& task : engine.StartTasks(budget, kWhenever)) out.emplace_back(task)->Run({});
    for (; !out.empty() && random() % 2 == 0; out.pop_front())
      engine.FinishTask(*out.front(), budget);
    resumes += change.listing == Listing::kSuspended && !engine.sizes().suspended ? 1 : 0;
    if (now % 10 == 0) {
      for (; !out.empty(); out.pop_front()) engine.FinishTask(*out.front(), budget);
      Settle(engine, budget);
      const size_t most =
          std::max(model.Truth(Family::kBicliques).size(), model.Truth(Family::kCliques).size());
      // A flapping graph has to fit with a quarter to spare.
      if (4 * most <= 3 * budget.max_groups) {
        ASSERT_FALSE(engine.sizes().suspended);
      }
      ASSERT_TRUE(!engine.sizes().suspended || !engine.sizes().bicliques);
      ASSERT_TRUE(harness.Verifies() || (kind != 0 && engine.sizes().suspended));
    }
    if (now % 37 == 0) {
      const bool suspended = engine.sizes().suspended;
      harness.Restart();
      ASSERT_EQ(harness.engine().sizes().suspended, suspended);
    }
  }
  EXPECT_GT(seen[Listing::kListed], 20);
  EXPECT_GT(seen[Listing::kReplaced], 3);
  EXPECT_GT(resumes, 5);
}

INSTANTIATE_TEST_SUITE_P(Overflow, OverflowStream,
                         ::testing::Combine(::testing::Range(0, 3), ::testing::Bool()));

TEST(Overflow, EachLimitSuspendsAndTheOtherIndexesGoOn) {
  for (const auto& [budget, flag] :
       {std::pair(Budget{.max_changes = 9, .max_groups = 99}, "(--max-groups)"),
        {Budget{.max_work = 500'000}, "(--max-work)"}}) {
    Harness harness(kSuspends);
    ASSERT_EQ(harness.TryApply(Crown(24), budget).value()->listing, Listing::kSuspended);
    Settle(harness.engine(), budget);
    const EngineStats stats = harness.engine().stats();
    EXPECT_THAT(stats.suspension_reason, HasSubstr(flag));
    EXPECT_EQ(stats.signature_bytes, 0);
    EXPECT_EQ(stats.bicliques, std::nullopt);
    EXPECT_EQ(stats.degeneracy, 23);
    EXPECT_EQ(stats.maximum_edges, 144);
    ASSERT_TRUE(harness.TryApply(Diagonal(24, Operation::kInsert), budget).ok());
    Settle(harness.engine(), budget);
    EXPECT_EQ(harness.engine().sizes().bicliques, 1);
  }
}

TEST(Overflow, ALoadOrAnAlterSuspendsOrResumesAtOnce) {
  const Budget tight = {.max_groups = 100};
  Harness harness(kSuspends);
  Engine& engine = harness.engine();
  ASSERT_TRUE(engine.Load(Views(Crown(8)), tight).ok());
  EXPECT_TRUE(engine.sizes().suspended);
  EXPECT_THAT(std::string(engine.Alter({}, tight).message()),
              HasSubstr("changed. Give the graph --keep N or --on-overflow suspend"));
  ASSERT_TRUE(engine.Alter({.min_left = 7, .on_overflow = Overflow::kSuspend}, tight).ok());
  EXPECT_EQ(engine.sizes().bicliques, 8);
}

TEST(Overflow, AnAlterOfOtherIndexesLeavesASuspensionAlone) {
  Harness harness(kSuspends);
  Engine& engine = harness.engine();
  ASSERT_TRUE(engine.Load(Views(Crown(8)), {.max_groups = 100}).ok());
  GraphOptions options = engine.options();
  options.track.rings = true;
  // The groups would fit now, so any attempt would show.
  ASSERT_TRUE(engine.Alter(options).ok());
  EXPECT_THAT(engine.sizes().suspension_reason, HasSubstr("100 maximal groups"));
  EXPECT_TRUE(engine.sizes().rings.has_value());
  ASSERT_TRUE(engine.Alter(options).ok());
  EXPECT_EQ(engine.sizes().bicliques, 254);
}

TEST(Overflow, AGraphThatRefusesResetsForExpiriesButNotForItsOwnBatch) {
  const auto at = [](const Batch& batch, Time time) {
    std::vector<EdgeUpdate> updates = Views(batch);
    for (EdgeUpdate& update : updates) update.time = time;
    return updates;
  };
  const Budget tight = {.max_changes = 20};
  Harness harness({.window = 10});
  Engine& engine = harness.engine();
  ASSERT_TRUE(engine.Load(at(Crown(8), 1)).ok());
  Batch other = Crown(8);
  for (Update& update : other) update.left += "x";
  EXPECT_TRUE(absl::IsResourceExhausted(engine.Apply(at(other, 50), tight).status()));
  EXPECT_EQ(engine.sizes().bicliques, 254);
  const Change& change = *engine.Apply(at({{"a", "b"}}, 50), tight).value();
  EXPECT_EQ(change.listing, Listing::kReplaced);
  EXPECT_EQ(change.expired, 56);
  EXPECT_EQ(engine.sizes().bicliques, 1);
  EXPECT_EQ(engine.Apply(at({{"a", "c"}}, 51), tight).value()->bicliques.subsumed.size(), 1);
  EXPECT_TRUE(harness.Verifies());
}

TEST(ResumePace, ResetsTakeATenthOfTheTimeAfterTheFirstSecond) {
  for (const SteadyClock::duration cost : {5ms, 300ms, 2500ms}) {
    ResumePace pace;
    const SteadyClock::time_point start = SteadyClock::now();
    SteadyClock::duration spent{};
    for (SteadyClock::time_point now = start; now < start + 1h; now += 10ms) {
      if (!pace.AllowsReset(now)) continue;
      pace.Reset(now, cost);
      now += cost;
      spent += cost;
    }
    EXPECT_GT(spent, 340s);
    EXPECT_LE(spent, 361s + cost);
  }
}

// Runs attempts that fail after `cost` of work, while the graph changes ten times a second.
// Returns the share of the time that they take.
double ShareOfFailures(ResumePace::Duration cost, bool deletes) {
  ResumePace pace;
  const SteadyClock::time_point start = SteadyClock::now();
  SteadyClock::time_point now = start;
  ResumePace::Duration spent{};
  pace.Suspended(now, cost);
  for (; now < start + 3h; now += 100ms) {
    pace.Changed(now, deletes);
    if (pace.due() > now) continue;
    const ResumePace::Duration allowed = std::chrono::nanoseconds(pace.Begin(now, {}).max_work);
    const ResumePace::Duration taken = std::min(cost, allowed);
    spent += taken;
    pace.Failed(now += taken, taken,
                taken < cost ? ResumePace::Failure::kAllowance : ResumePace::Failure::kBudget);
  }
  return std::chrono::duration<double>(spent) / (now - start);
}

TEST(ResumePace, AttemptsTakeAboutATenthOfTheTime) {
  for (const ResumePace::Duration cost : {20ms, 400ms, 5000ms, 60000ms}) {
    EXPECT_THAT(ShareOfFailures(cost, true),
                ::testing::AllOf(::testing::Gt(0.02), ::testing::Lt(0.11)));
    EXPECT_LT(ShareOfFailures(cost, false), 0.04);
  }
}

TEST(ResumePace, AQuietGraphIsLeftAloneAndADeleteIsTriedSoon) {
  ResumePace pace;
  const SteadyClock::time_point now = SteadyClock::now();
  pace.Suspended(now, 60s);
  EXPECT_EQ(pace.due(), std::nullopt);
  pace.Changed(now, /*deletes=*/true);
  EXPECT_LT(pace.due().value(), now + 1s);
}

TEST(ResumePace, AGraphOnTheEdgeNeedsRoomToSpareOrRest) {
  ResumePace pace;
  SteadyClock::time_point now = SteadyClock::now();
  for (int flap = 0; flap < 5; ++flap) {
    pace.Resumed(now, 1ms);
    pace.Suspended(now += 10ms, 1ms);
  }
  pace.Changed(now, /*deletes=*/true);
  EXPECT_GE(pace.due().value(), now + 4s);
  pace.Changed(now += 4s, /*deletes=*/true);
  EXPECT_EQ(pace.Begin(now, {.max_groups = 100}).max_groups, 75);
  pace.Failed(now, 1ms, ResumePace::Failure::kBudget);
  ASSERT_TRUE(pace.due());
  EXPECT_EQ(pace.Begin(now + 5s, {.max_groups = 100}).max_groups, 100);
}

}  // namespace
}  // namespace biclique::testing

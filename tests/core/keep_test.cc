// Graphs that keep a bounded number of groups, against the oracle.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <deque>

#include "tests/core/model.h"

namespace biclique::testing {
namespace {

struct KeepCase {
  const char* name;
  GraphOptions options;
  Budget budget = {};
};

class KeepStream : public ::testing::TestWithParam<KeepCase> {
 protected:
  uint32_t size() { return options_.RaisedOf(harness_.engine().sizes().effective); }
  size_t CountAt(uint32_t raised) const { return model_.Count(options_.RaisedTo(raised).sizes()); }

  // A subscriber would get a reset.
  void NoteFall() {
    if (harness_.engine().sizes().effective == model_.sizes()) return;
    ASSERT_LT(size(), options_.RaisedOf(model_.sizes()));
    ++falls_;
    model_.Reset(harness_.engine().sizes().effective);
  }

  void CheckListing() {
    const EngineStats stats = harness_.engine().sizes();
    ASSERT_FALSE(stats.suspended);
    ASSERT_EQ(stats.bicliques.value_or(0) + stats.cliques.value_or(0), CountAt(size()));
    ASSERT_LE(CountAt(size()), options_.kept());
    const Family family = options_.track.cliques ? Family::kCliques : Family::kBicliques;
    ASSERT_EQ(harness_.List(), model_.Truth(family));
  }

  const GraphOptions options_ = Resolve(GetParam().options).value();
  Harness harness_{options_};
  Model model_{options_};
  int falls_ = 0;
};

// Background tasks come back late, after further batches, and restarts lose them.
TEST_P(KeepStream, RisesAndFallsAndStaysExact) {
  const Budget& budget = GetParam().budget;
  std::mt19937 random(options_.kept());
  int rises = 0;
  std::deque<std::shared_ptr<BackgroundTask>> out;
  for (Time now = 1; now <= 480; ++now) {
    SCOPED_TRACE(now);
    Engine& engine = harness_.engine();
    const Batch batch = RandomBatch({8, 8, now / 20 % 2 == 0 ? 0.85 : 0.05, 24}, random);
    std::vector<EdgeUpdate> updates = Views(batch);
    for (EdgeUpdate& update : updates) update.time = now;
    const uint32_t before = size();
    const Change& change = *engine.Apply(updates, budget).value();
    model_.Apply(batch, now);
    if (change.listing == Listing::kListed) {
      ASSERT_EQ(size(), before);
      ASSERT_NO_FATAL_FAILURE(model_.Follow(engine.labels(), Family::kBicliques, change.bicliques));
      ASSERT_NO_FATAL_FAILURE(model_.Follow(engine.labels(), Family::kCliques, change.cliques));
    } else {
      ASSERT_GE(size(), before);
      rises += size() > before ? 1 : 0;
      model_.Reset(engine.sizes().effective);
    }
    ASSERT_NO_FATAL_FAILURE(CheckListing());

    for (const auto& task : engine.StartTasks(budget, kWhenever)) out.emplace_back(task)->Run({});
    const bool quiet = now % 10 == 0;
    for (; !out.empty() && (quiet || random() % 2 == 0); out.pop_front()) {
      engine.FinishTask(*out.front(), budget);
    }
    if (quiet) Settle(engine, budget);
    ASSERT_NO_FATAL_FAILURE(NoteFall());
    if (quiet) {
      ASSERT_NO_FATAL_FAILURE(CheckListing());
      ASSERT_TRUE(size() == options_.raised_size() || 4 * CountAt(size() - 1) > options_.kept());
      ASSERT_TRUE(harness_.Verifies());
    }
    if (now % 37 == 0) {
      harness_.Restart();
      ASSERT_EQ(harness_.engine().options(), options_);
      ASSERT_EQ(harness_.engine().sizes().effective, model_.sizes());
    }
  }
  EXPECT_GE(rises, 5);
  EXPECT_GE(falls_, 5);
}

constexpr Tracked kBothFamilies = {.bicliques = true, .cliques = true};

INSTANTIATE_TEST_SUITE_P(
    Keep, KeepStream,
    ::testing::Values(
        KeepCase{"Left", {.keep = 12}},
        KeepCase{"RightInAWindow", {.min_left = 2, .window = 14, .keep = 8, .raise = Side::kRight}},
        KeepCase{"One", {.keep = 1}}, KeepCase{"SmallChanges", {.keep = 20}, {.max_changes = 8}},
        KeepCase{"Cliques", {.kind = Kind::kGeneral, .keep = 6}},
        KeepCase{"BothFamilies", {.kind = Kind::kGeneral, .track = kBothFamilies, .keep = 16}}),
    [](const auto& one) { return one.param.name; });

// The n-crown has C(n, k) maximal bicliques with k left vertices.
TEST(Keep, ADenseBlockMakesTheSizeJumpWithLittleWork) {
  Harness harness({.track = {.bicliques = true}, .min_left = 5, .min_right = 2, .keep = 30'000});
  std::atomic<int> polls = 0;  // One for each million steps.
  const Execution counted = {.interrupt = [&] {
    ++polls;
    return absl::OkStatus();
  }};
  EXPECT_EQ(harness.engine().Apply(Views(Crown(40)), {}, counted).value()->listing,
            Listing::kReplaced);
  EXPECT_EQ(harness.engine().sizes().effective, (EffectiveSizes{37, 2}));
  EXPECT_EQ(harness.engine().sizes().bicliques, 9880 + 780);
  EXPECT_LT(polls, 300);
}

// Two changes that are too large to list raise the size past all groups. Ten batches a second go on
// coming, and each task starts only when it is due.
TEST(Keep, TheSizeFallsWhileTheStreamRuns) {
  Harness harness({.track = {.bicliques = true}, .keep = 1000});
  Engine& engine = harness.engine();
  SteadyClock::time_point now = SteadyClock::now();
  engine.UseClock([&now] { return now; });
  const Budget budget = {.max_members = 100};
  const auto apply = [&](const Batch& batch) {
    ASSERT_TRUE(harness.TryApply(batch, budget).ok());
    now += std::chrono::milliseconds(100);
    for (const auto& task : engine.StartTasks(budget, now)) {
      task->Run({});
      engine.FinishTask(*task, budget);
    }
  };
  int highest = 0;
  for (int crowd = 0; crowd < 12; ++crowd) {
    Batch both = Block(200, 3);
    for (int i = 0; i < 200; ++i) both.push_back({"other" + std::to_string(i), "x"});
    apply(both);
    highest = std::max<int>(highest, engine.sizes().effective.min_left);
    for (Update& update : both) update.operation = Operation::kDelete;
    apply(both);
  }
  ASSERT_GT(highest, 200);
  for (int i = 0; i < 200; ++i) apply({{"u" + std::to_string(i), "v" + std::to_string(i)}});
  EXPECT_EQ(engine.sizes().effective.min_left, 1);
  EXPECT_EQ(engine.sizes().bicliques, 200);
}

// The batch before had a reset, and left few groups. That is no reason to keep even fewer.
TEST(Keep, TooManyGroupsAreCutToHalfOfWhatMayBeKept) {
  Harness harness({.track = {.bicliques = true}, .keep = 100});
  ASSERT_EQ(harness.TryApply(Crown(3), {.max_changes = 1}).value()->listing, Listing::kReplaced);
  harness.Apply(Crown(8));
  EXPECT_EQ(harness.engine().sizes().bicliques, 36);
}

TEST(Keep, TheMaximumKeepsTheConfiguredSizes) {
  Harness harness({.keep = 10});
  harness.Load(Crown(8));
  EXPECT_EQ(harness.engine().sizes().effective, (EffectiveSizes{7, 1}));
  EXPECT_EQ(harness.engine().sizes().maximum_edges, 16);
}

TEST(Keep, NoLimitOfTheBudgetRefusesOrSuspends) {
  for (const Budget& budget : {Budget{.max_changes = 1}, Budget{.max_members = 1},
                               Budget{.max_work = 1}, Budget{.max_groups = 1}}) {
    Harness harness({.track = {.bicliques = true}, .keep = 100'000});
    ASSERT_EQ(harness.TryApply(Crown(30), budget).status(), absl::OkStatus());
    ASSERT_EQ(harness.TryApply(Diagonal(2, Operation::kInsert), budget).status(), absl::OkStatus());
    EXPECT_LE(harness.engine().sizes().bicliques.value(), budget.max_groups);
    EXPECT_TRUE(harness.Verifies());
  }
}

TEST(Keep, AnInterruptedRiseChangesNothing) {
  Harness harness({.keep = 50'000});
  harness.Apply(Crown(6));
  for (int allowed = 0;; allowed += 1 + allowed) {
    int polls = 0;
    const auto interrupt = [&] {
      return ++polls > allowed ? absl::CancelledError("") : absl::OkStatus();
    };
    if (harness.engine().Apply(Views(Crown(24)), {}, {.interrupt = interrupt}).ok()) {
      ASSERT_GT(allowed, 7);
      break;
    }
    ASSERT_EQ(harness.engine().sizes().bicliques, 62);
    ASSERT_TRUE(harness.Verifies());
  }
}

TEST(Keep, AFrozenGraphFindsTheLowestSizeThatFits) {
  std::mt19937 random(3);
  for (uint64_t keep = 1; keep < 90; keep += 4) {
    const GraphOptions options =
        Resolve(keep % 3 == 0
                    ? GraphOptions{.kind = Kind::kGeneral, .track = kBothFamilies, .keep = keep}
                    : GraphOptions{.keep = keep, .raise = kSides[keep % 3 - 1]})
            .value();
    Batch edges = Block(9, 9);
    std::erase_if(edges, [&](const Update&) { return random() % 100 < 45; });
    Model model(options);
    model.Apply(edges, 0);
    uint32_t lowest = 1;
    while (model.Count(options.RaisedTo(lowest).sizes()) > keep) ++lowest;
    EXPECT_EQ(FreezeEdges(options, Views(edges))->FindKeptSizes({}).value(),
              options.RaisedTo(lowest).sizes())
        << keep;
  }
}

TEST(Keep, OptionsThatMakeNoSenseNameTheRemedy) {
  const auto refusal = [](const GraphOptions& options) {
    return std::string(Resolve(options).status().message());
  };
  EXPECT_THAT(refusal({.raise = Side::kRight}), ::testing::HasSubstr("add --keep N"));
  EXPECT_THAT(refusal({.kind = Kind::kGeneral, .keep = 5, .raise = Side::kLeft}),
              ::testing::HasSubstr("one minimum size"));
  EXPECT_THAT(refusal({.keep = UINT64_MAX}), ::testing::HasSubstr("at most"));
}

}  // namespace
}  // namespace biclique::testing

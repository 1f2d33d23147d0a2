// Views of past states, read in any order and beside the writer.
#include <gtest/gtest.h>

#include <mutex>
#include <thread>

#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

struct Past {
  EngineView view;
  oracle::Edges edges;
};

// Short and long names that keep leaving and coming back, under other ids.
Batch Churn(std::mt19937& random, int step) {
  Batch batch = RandomBatch({9, 9, step / 12 % 2 == 0 ? 0.8 : 0.05, 60}, random);
  for (Update& update : batch) {
    if (update.left < "4") update.left += " with a long name";
  }
  return batch;
}

void Expect(const Past& past, uint32_t alpha, uint32_t beta) {
  const FrozenGraph frozen = past.view.Freeze();
  oracle::Edges edges;
  ASSERT_TRUE(frozen
                  .ForEachEdge([&](std::string_view left, std::string_view right) {
                    edges.emplace(left, right);
                    EXPECT_EQ(frozen.labels().Name(frozen.Find(Side::kLeft, left).value()), left);
                    EXPECT_EQ(frozen.labels().Name(frozen.Find(Side::kRight, right).value()),
                              right);
                    return absl::OkStatus();
                  })
                  .ok());
  ASSERT_EQ(edges, past.edges);
  const oracle::Group core = oracle::Core(edges, alpha, beta);
  ASSERT_EQ(Named(frozen.labels(), past.view.Core({alpha, beta}).value()), core);
  const auto numbers = past.view.CoreNumbers(Side::kRight, "5", {});
  ASSERT_EQ(numbers.ok(), oracle::Core(edges, 1, 1).right.contains("5"));
  ASSERT_EQ(std::ranges::any_of(numbers.value_or(std::vector<CoreBounds>()),
                                [&](CoreBounds b) { return b.alpha >= alpha && b.beta >= beta; }),
            core.right.contains("5"));
  const uint32_t degeneracy = past.view.Stats().degeneracy.value();
  ASSERT_TRUE(oracle::Core(edges, degeneracy + 1, degeneracy + 1).left.empty());
  ASSERT_TRUE(degeneracy == 0 || !oracle::Core(edges, degeneracy, degeneracy).left.empty());
}

TEST(View, EachAnswersForItsOwnStateInAnyOrderAndOutlivesItsEngine) {
  std::mt19937 random(1);
  std::vector<Past> pasts;
  {
    Harness harness({});
    for (int step = 0; step < 1500; ++step) {
      harness.Apply(Churn(random, step));
      if (step % 500 > 350) continue;
      pasts.push_back({harness.engine().View(), harness.edges()});
      if (random() % 3 != 0) continue;
      ASSERT_NO_FATAL_FAILURE(Expect(pasts.back(), 1 + (random() % 4), 1 + (random() % 4))) << step;
    }
  }
  for (int i = 0; i < 200; ++i) {
    const Past& past = pasts[random() % pasts.size()];
    ASSERT_NO_FATAL_FAILURE(Expect(past, 1 + (random() % 4), 1 + (random() % 4)));
    const std::vector<IndexCheck> checks = past.view.Verify({}).value();
    for (const IndexCheck& check : checks) ASSERT_TRUE(check.equal) << check.detail;
  }
}

TEST(View, ReadersAndTasksRunBesideTheWriter) {
  Harness harness({});
  std::mutex mutex;
  auto latest = std::make_shared<Past>(Past{harness.engine().View(), {}});
  std::vector<std::jthread> readers;
  for (uint32_t bound = 1; bound <= 2; ++bound) {
    readers.emplace_back([&, bound](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        std::unique_lock lock(mutex);
        // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it outlives the lock.
        const Past past = *latest;
        lock.unlock();
        Expect(past, bound, 2);
      }
    });
  }
  std::mt19937 random(2);
  for (int step = 0; step < 1500; ++step) {
    const auto tasks = harness.engine().StartTasks({}, SteadyClock::time_point::max());
    std::jthread beside([&] {
      for (const auto& task : tasks) task->Run({});
    });
    harness.Apply(Churn(random, step));
    beside.join();
    for (const auto& task : tasks) harness.engine().FinishTask(*task);
    const std::scoped_lock lock(mutex);
    latest = std::make_shared<Past>(Past{harness.engine().View(), harness.edges()});
  }
}

TEST(View, ALargeGraphIsPeeledWhileItsIndexIsBehind) {
  Harness harness({.track = {.cores = true}});
  harness.Apply(Block(1000, 20));
  const EngineView view = harness.engine().View();
  EXPECT_FALSE(view.KnownStats());
  EXPECT_EQ(view.Stats().degeneracy, 20);
  EXPECT_EQ(view.Core({20, 1000}).value().left().size(), 1000);
  EXPECT_EQ(view.core_bytes(), 0);
  EXPECT_EQ(view.CoreNumbers(Side::kLeft, "7", {}).value(), (std::vector<CoreBounds>{{20, 1000}}));
  EXPECT_GT(view.core_bytes(), 0);
}

TEST(View, NamesAreFoundAfterManyHaveComeAndGone) {
  Harness harness({.track = {.cores = true}});
  harness.Apply(Diagonal(5000, Operation::kInsert));
  harness.engine().View();
  Batch gone = Shuffled(Diagonal(5000, Operation::kDelete), 3);
  gone.resize(3000);
  for (size_t i = 0; i < gone.size(); i += 100) {
    harness.Apply({gone.begin() + i, gone.begin() + i + 100});
    harness.Apply({{"new" + std::to_string(i), "0"}});
    harness.engine().View();
  }
  for (const FrozenGraph& frozen : {harness.engine().View().Freeze(), harness.engine().Freeze()}) {
    for (int i = 0; i < 5000; ++i) {
      const std::string name = std::to_string(i);
      ASSERT_EQ(frozen.Find(Side::kLeft, name).has_value(), harness.edges().contains({name, name}));
    }
  }
}

}  // namespace
}  // namespace biclique::testing

// When net watches get their steps, under a clock that the test moves.
#include <gmock/gmock.h>

#include "tests/server/clocked.h"

namespace biclique::server {
namespace {

using std::chrono::seconds;

class NetWatchTest : public ClockedTest {
 protected:
  NetWatchTest() { Create(); }

  std::shared_ptr<FakeSink> Watch(double every, size_t capacity = 1000) {
    v1::WatchRequest request;
    request.mutable_after();
    request.mutable_filter()->set_min_left(2);
    request.set_every_seconds(every);
    auto sink = std::make_shared<FakeSink>(capacity);
    sink->transcribes = false;
    EXPECT_EQ(StartWatch(graph(), request, caller_, sink), absl::OkStatus());
    return sink;
  }

  // A block without its diagonal.
  void Write(int size = 1) {
    v1::Batch batch;
    for (int i = 0; i < size * size; ++i) {
      if (i / size == i % size) continue;
      v1::EdgeUpdate& update = *batch.add_updates();
      update.set_left(std::to_string(i / size));
      update.set_right(std::to_string(i % size));
    }
    ASSERT_EQ(Apply(batch).status(), absl::OkStatus());
  }

  static std::string CommitsOf(FakeSink& sink) {
    sink.Read();
    std::string text;
    for (const v1::WatchEvent& event : sink.events) {
      if (event.has_commit())
        text += fmt::format("{}-{} ", event.commit().from_revision(), event.revision());
    }
    return text;
  }
  static bool Gets(FakeSink& sink, const std::string& commits) {
    return test::Eventually([&] { return CommitsOf(sink) == commits; });
  }
};

TEST_F(NetWatchTest, WatchesWithOneIntervalComeToShareTheirSteps) {
  Write();
  const auto first = Watch(10);
  ASSERT_TRUE(Gets(*first, "0-1 "));
  Advance(seconds(4));
  Write();
  const auto second = Watch(10);
  ASSERT_TRUE(Gets(*second, "0-2 "));
  Write();
  Advance(seconds(6));
  ASSERT_TRUE(Gets(*first, "0-1 1-3 "));
  // The second one's own interval ends on the way, but it waits for the first.
  Advance(seconds(5));
  Write();
  const auto eager = Watch(0);
  ASSERT_TRUE(Gets(*eager, "0-4 "));
  EXPECT_EQ(CommitsOf(*second), "0-2 ");
  Advance(seconds(5));
  EXPECT_TRUE(Gets(*first, "0-1 1-3 3-4 "));
  EXPECT_TRUE(Gets(*second, "0-2 2-4 "));
}

TEST_F(NetWatchTest, ASubscriberGetsNoStepBeforeItHasTakenTheLast) {
  const auto slow = Watch(0);
  slow->acknowledgements = 0;
  const auto quick = Watch(0);
  std::string steps;
  for (int revision = 1; revision <= 4; ++revision) {
    Write();
    ASSERT_TRUE(Gets(*quick, steps += fmt::format("{}-{} ", revision - 1, revision)));
  }
  EXPECT_EQ(CommitsOf(*slow), "0-1 ");
  slow->acknowledgements = 1;
  EXPECT_TRUE(Gets(*slow, "0-1 1-4 "));
}

TEST_F(NetWatchTest, OneThatStallsInALargeStepLosesIt) {
  Write(17);
  Write();
  const auto stalled = Watch(0, /*capacity=*/2);
  const auto slow = Watch(0, /*capacity=*/2);
  slow->trickles = true;
  ASSERT_TRUE(InTime([&] { return stalled->closed(); }));
  EXPECT_THAT(std::string(stalled->status().message()), testing::HasSubstr("stalled"));
  EXPECT_TRUE(absl::IsUnavailable(stalled->status()));
  EXPECT_EQ(CommitsOf(*stalled), "");
  EXPECT_TRUE(InTime([&] { return CommitsOf(*slow) == "0-2 "; }));
}

}  // namespace
}  // namespace biclique::server

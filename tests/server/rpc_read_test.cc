#include <chrono>
#include <deque>

#include "tests/server/rpc.h"

namespace biclique::test {
namespace {

using ReadTest = RpcTest;

TEST_F(ReadTest, TheOldestCursorWorksAndTheOneBeforeHasExpired) {
  Start({"--history-size", "2KiB"});
  for (int i = 0; i < 40; ++i) Apply(MakeBatch(Block(2, 2, std::to_string(10 + i))));
  const v1::GetStatsResponse stats = Stats();
  const uint64_t oldest = stats.oldest_cursor();
  ASSERT_GT(oldest, 0);
  // The revisions are of one size, and one more would not fit.
  EXPECT_LE(stats.history_bytes(), 2048);
  EXPECT_GT(stats.history_bytes() + stats.history_bytes() / (40 - oldest), 2048);

  for (const bool restarted : {false, true}) {
    if (restarted) Restart(SIGKILL);
    Watch watch(*stub_, After(oldest));
    ASSERT_TRUE(watch.ReadTo(40));
    EXPECT_EQ(watch.transcript.commits.size(), 40 - oldest);
    EXPECT_EQ(watch.transcript.commits[oldest + 1].added.size(), 1);
    EXPECT_THAT(Watch(*stub_, After(oldest - 1)).Finish(),
                Fails(StatusCode::OUT_OF_RANGE, "snapshot"));
  }
}

TEST_F(ReadTest, CursorsFromTheFutureAndFromAnotherHistoryHaveTheirOwnErrors) {
  Start();
  const std::string history = Call(&Stub::DescribeGraph).info().history_id();
  EXPECT_THAT(Watch(*stub_, After(1, history)).Finish(),
              Fails(StatusCode::INVALID_ARGUMENT, "future"));
  Watch watch(*stub_, After(0, history));
  Call(&Stub::DropGraph);
  EXPECT_THAT(watch.Finish(), Fails(StatusCode::NOT_FOUND, "dropped"));
  Create();
  EXPECT_THAT(Watch(*stub_, After(0, history)).Finish(),
              Fails(StatusCode::FAILED_PRECONDITION, "another history"));
}

// Clients of release 1.1 skip a standalone reset unless the listing was suspended.
TEST_F(ReadTest, AWatchThatDoesNotAcceptSizesGetsAFallAtOnceAndInTheNextRevision) {
  v1::GraphOptions options;
  options.set_keep(20);
  Start({}, options);
  Apply(MakeBatch(Crown(8)));
  Apply(MakeBatch(Block(8, 8)));
  ASSERT_TRUE(Eventually([&] { return Stats().effective().min_left() == 1; }));

  v1::WatchRequest request = After(2);
  request.set_graph("g");
  request.mutable_filter()->add_left("nobody");
  grpc::ClientContext context;
  const auto stream = stub_->Watch(&context, request);
  std::vector<std::string> events;
  for (v1::WatchResponse response; events.size() < 3 && stream->Read(&response);) {
    for (const v1::WatchEvent& event : response.events()) {
      if (event.has_start()) continue;
      EXPECT_FALSE(event.reset().standalone());
      events.push_back(std::to_string(event.revision()) + (event.has_reset()    ? " reset"
                                                           : event.has_commit() ? " commit"
                                                                                : " other"));
      if (events.size() == 1) Apply({});
    }
  }
  context.TryCancel();
  EXPECT_THAT(events, testing::ElementsAre("2 reset", "3 reset", "3 commit"));
}

TEST_F(ReadTest, ABicliqueOverTheMessageLimitArrivesWholeUnderOneId) {
  Start();
  const oracle::Edges star = Block(1, 6000, std::string(1000, 'n'));
  const oracle::Group whole = *oracle::MaximalBicliques(star).begin();
  v1::WatchRequest filtered;
  filtered.mutable_filter()->add_right(*whole.right.rbegin());
  filtered.mutable_filter()->set_min_right(6000);
  Watch all(*stub_, {});
  Watch some(*stub_, filtered);
  Apply(MakeBatch(star));
  v1::WatchRequest from_snapshot;
  from_snapshot.mutable_snapshot();
  Watch late(*stub_, from_snapshot);
  ASSERT_TRUE(all.ReadTo(1) && some.ReadTo(1) && late.ReadSnapshot());

  const std::vector<ReadGroup> listed = List();
  ASSERT_EQ(listed.size(), 1);
  EXPECT_TRUE(listed[0].group == whole);
  for (Watch* watch : {&all, &some, &late}) {
    EXPECT_TRUE(watch->transcript.commits[1].added == oracle::Groups{whole});
    EXPECT_EQ(watch->transcript.ids[whole], listed[0].id);
  }
  Restart(SIGKILL);
  EXPECT_EQ(List().at(0).id, listed[0].id);
}

class StallTest : public RpcTest {
 protected:
  // Each revision sends the growing hub twice: about 1 MB.
  void GrowAHub() {
    const std::string prefix(1000, 'n');
    Apply(MakeBatch(Block(1, 1000, prefix)));
    for (int i = 1; i < 40; ++i) {
      ASSERT_EQ(Apply(MakeBatch({{prefix + "l0", std::to_string(i)}})).revision(), i + 1);
    }
  }
};

TEST_F(StallTest, AStalledSubscriberHoldsUpNobodyAndMissesNothing) {
  Start();
  Watch stalled(*stub_, {});
  GrowAHub();
  Watch other(*stub_, After(38));
  EXPECT_TRUE(other.ReadTo(40));
  ASSERT_TRUE(stalled.ReadTo(40));
  EXPECT_EQ(stalled.transcript.commits.size(), 40);
  EXPECT_EQ(stalled.transcript.commits[40].added.begin()->right.size(), 1039);
}

// That it expires shows that the daemon queued nothing like all 40 MB for it.
TEST_F(StallTest, AStalledSubscriberThatFallsOutOfTheHistoryIsTold) {
  Start({"--history-size", "3MiB"});
  Watch stalled(*stub_, {});
  GrowAHub();
  EXPECT_FALSE(stalled.ReadTo(40));
  if (stalled.transcript.cursor < 40) {
    EXPECT_THAT(stalled.Finish(), Fails(StatusCode::OUT_OF_RANGE, "expired"));
  }
}

TEST_F(StallTest, AStalledSubscriberDoesNotPreventShutdown) {
  Start();
  const Watch stalled(*stub_, {});
  GrowAHub();
  EXPECT_NO_THROW(daemon_->Stop());
}

// The generated stub stands for the clients of release 1.0.
TEST_F(RpcTest, AWatchThatDoesNotAcceptSuspensionEndsThere) {
  v1::GraphOptions options;
  options.set_on_overflow(v1::OVERFLOW_SUSPEND);
  Start({"--max-groups=100"}, options);
  Apply(MakeBatch(Block(2, 2, "b")));
  Watch live(*stub_, After(0));
  EXPECT_TRUE(Apply(MakeBatch(Crown(9))).suspended());
  Apply({});
  const auto ends = Fails(StatusCode::FAILED_PRECONDITION, "are stale");
  EXPECT_THAT(live.Finish(), ends);
  EXPECT_EQ(live.transcript.cursor, 1U);
  v1::WatchRequest request;
  EXPECT_THAT(Watch(*stub_, request).Finish(), ends);
  EXPECT_THAT(Watch(*stub_, After(2)).Finish(), ends);
  request.mutable_snapshot();
  EXPECT_THAT(Watch(*stub_, request).Finish(), ends);
  request.set_level(v1::WATCH_LEVEL_MAXIMUM);
  EXPECT_TRUE(Watch(*stub_, request).ReadSnapshot());
}

TEST_F(RpcTest, ABatchThatNeverEndsHoldsUpNoRead) {
  Start({"--max-work=100000000000000", "--max-groups=100000000000000", "--max-search-work=1000"},
        [] {
          v1::GraphOptions options;
          options.set_on_overflow(v1::OVERFLOW_SUSPEND);
          return options;
        }());
  Apply(MakeBatch(Block(2, 2, "b")));
  grpc::ClientContext context;
  const auto endless = stub_->ApplyStream(&context);
  v1::ApplyStreamRequest request;
  request.set_graph("g");
  *request.mutable_batch() = MakeBatch(Crown(60));
  ASSERT_TRUE(endless->Write(request));
  for (int i = 0; i < 20; ++i) {
    EXPECT_EQ(List().size(), 1U);
    EXPECT_EQ(Stats().degeneracy(), 2U);
    EXPECT_TRUE(Call(&Stub::Verify).equal());
    v1::GetCoreNumbersRequest numbers;
    numbers.set_left("bl0");
    EXPECT_EQ(Call(&Stub::GetCoreNumbers, numbers).revision(), 1U);
  }
  context.TryCancel();
}

TEST_F(ReadTest, LoadAndAlterResetEverySubscriber) {
  Start();
  v1::WatchRequest filtered;
  filtered.mutable_filter()->add_left("nobody");
  Watch all(*stub_, {});
  Watch none(*stub_, filtered);
  EXPECT_EQ(Load(MakeBatch(Crown(4))).added(), 14);
  v1::AlterGraphRequest alter;
  alter.mutable_options()->set_min_left(2);
  EXPECT_EQ(Call(&Stub::AlterGraph, alter).info().options().min_left(), 2);
  for (Watch* watch : {&all, &none}) {
    ASSERT_TRUE(watch->ReadTo(2));
    EXPECT_EQ(watch->transcript.commits[1].reset, v1::RESET_CAUSE_LOAD);
    EXPECT_EQ(watch->transcript.commits[2].reset, v1::RESET_CAUSE_ALTER);
  }
  Restart(SIGKILL);
  EXPECT_EQ(Stats().bicliques(), 10);
}

TEST_F(ReadTest, ALimitSaysWhetherItLeftGroupsOut) {
  Start();
  Apply(MakeBatch(Crown(4)));
  for (const uint64_t limit : {13, 14}) {
    v1::ListGroupsRequest request;
    request.set_limit(limit);
    bool truncated = false;
    EXPECT_EQ(List(request, &truncated).size(), limit);
    EXPECT_EQ(truncated, limit == 13);
  }
}

// A list that is not read keeps its thread, and there are more lists here than threads: unless
// each one stops, a later one never starts.
TEST_F(ReadTest, AListStopsWhenCancelled) {
  Start();
  Load(MakeBatch(Crown(18)));
  for (int i = 0; i < 70; ++i) {
    grpc::ClientContext context;
    v1::ListGroupsRequest request;
    request.set_graph("g");
    v1::ListGroupsResponse response;
    const auto reader = stub_->ListGroups(&context, request);
    ASSERT_TRUE(reader->Read(&response));
    context.TryCancel();
  }
}

// Likewise, the last list gets a thread only because the deadlines end the others.
TEST_F(ReadTest, AListStopsAtItsDeadline) {
  Start();
  Load(MakeBatch(Crown(18)));
  v1::ListGroupsRequest request;
  request.set_graph("g");
  std::deque<grpc::ClientContext> contexts(70);
  std::vector<std::unique_ptr<grpc::ClientReader<v1::ListGroupsResponse>>> readers;
  for (grpc::ClientContext& context : contexts) {
    context.set_deadline(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
    readers.push_back(stub_->ListGroups(&context, request));
  }
  for (const auto& reader : readers) {
    EXPECT_EQ(reader->Finish().error_code(), StatusCode::DEADLINE_EXCEEDED);
  }
  request.set_limit(3);
  EXPECT_EQ(List(request).size(), 3);
}

}  // namespace
}  // namespace biclique::test

// Each limit refuses at once, and leaves the daemon working.
#include <sys/resource.h>

#include "client/client.h"
#include "tests/server/rpc.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {

namespace {

constexpr StatusCode kRefused = StatusCode::RESOURCE_EXHAUSTED;

class OverloadTest : public RpcTest {
 protected:
  // Starts a batch on "g" that cannot finish, and so holds its writer until `heavy_` is cancelled.
  void StartHeavyBatch() {
    stream_ = stub_->ApplyStream(&heavy_);
    v1::ApplyStreamRequest request;
    request.set_graph("g");
    *request.mutable_batch() = MakeBatch(Crown(60));
    ASSERT_TRUE(stream_->Write(request));
  }
  // No biclique of that crown has these sizes, but only a search of all of them shows it.
  static v1::GraphOptions Hopeless() {
    v1::GraphOptions options;
    options.add_track(v1::INDEX_BICLIQUES);
    options.set_min_left(30);
    options.set_min_right(31);
    return options;
  }
  ~OverloadTest() override { heavy_.TryCancel(); }

  grpc::ClientContext heavy_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::ApplyStreamRequest, v1::ApplyStreamResponse>>
      stream_;
};

TEST_F(OverloadTest, GraphsAreLimited) {
  Start({"--max-graphs=1"});
  v1::CreateGraphRequest request;
  request.set_graph("other");
  Call(&Stub::CreateGraph, request);
  EXPECT_THAT(status_, Fails(kRefused, "--max-graphs"));
  Call(&Stub::DropGraph);
  Call(&Stub::CreateGraph, request);
  EXPECT_TRUE(status_.ok());
}

TEST_F(OverloadTest, SubscribersAreLimited) {
  Start({"--max-subscribers=2"});
  const Watch first(*stub_, {});
  {
    const Watch second(*stub_, {});
    EXPECT_THAT(Watch(*stub_, {}).Finish(), Fails(kRefused, "--max-subscribers"));
  }
  EXPECT_TRUE(Eventually([&] { return Watch(*stub_, {}).transcript.cursor.has_value(); }));
}

TEST_F(OverloadTest, QueriesAreLimitedAndLeaveOtherCallsAlone) {
  Start({"--max-queries=1"});
  Load(MakeBatch(Crown(18)));
  {
    grpc::ClientContext context;
    v1::ListGroupsRequest request;
    request.set_graph("g");
    const auto stalled = stub_->ListGroups(&context, request);
    v1::ListGroupsResponse response;
    ASSERT_TRUE(stalled->Read(&response));
    Call(&Stub::CountGroups);
    EXPECT_THAT(status_, Fails(kRefused, "--max-queries"));
    EXPECT_EQ(Apply(MakeBatch(Block(1, 1, "x"))).revision(), 2U);
    EXPECT_EQ(Stats().revision(), 2U);
    context.TryCancel();
  }
  v1::CountGroupsRequest request;
  request.set_limit(1);
  ASSERT_TRUE(Eventually([&] { return Call(&Stub::CountGroups, request).count() == 1; }));
  for (int i = 0; i < 20; ++i) EXPECT_EQ(Call(&Stub::CountGroups, request).count(), 1U);
}

TEST_F(OverloadTest, AHeavyBatchFillsOnlyItsOwnGraphsQueue) {
  Start({"--max-queued-writes=1MB", "--max-work=1000000000000000"}, Hopeless());
  StartHeavyBatch();
  // A batch that gets in line before the heavy one succeeds, and the first behind it stays there.
  // The queue has room for one of them beside the heavy one, but not for two.
  v1::ApplyRequest filler;
  filler.set_graph("g");
  *filler.mutable_batch() = MakeBatch({}, Block(30, 30, std::string(300, 'x')));
  ASSERT_TRUE(Eventually([&] {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + std::chrono::milliseconds(200));
    v1::ApplyResponse response;
    status_ = stub_->Apply(&context, filler, &response);
    return status_.error_code() == kRefused;
  }));
  EXPECT_THAT(status_, Fails(kRefused, "--max-queued-writes"));
  EXPECT_EQ(Stats().edges(), 0U);

  v1::CreateGraphRequest create;
  create.set_graph("other");
  Call(&Stub::CreateGraph, create);
  v1::ApplyRequest request;
  request.set_graph("other");
  *request.mutable_batch() = MakeBatch(Crown(12));
  EXPECT_EQ(Call(&Stub::Apply, request).result().added(), 4094U);
  EXPECT_TRUE(client::Client({.address = daemon_->address()}).CheckHealth().ok());

  heavy_.TryCancel();
  EXPECT_TRUE(Eventually([&] { return Apply(MakeBatch(Block(1, 1))).edges_inserted() == 1; }));
}

TEST_F(OverloadTest, CallsThatTimeOutBehindAHeavyBatchFreeTheirPlaces) {
  Start({"--max-queries=1", "--max-work=1000000000000000"}, Hopeless());
  StartHeavyBatch();
  v1::AlterGraphRequest alter;
  alter.set_graph("g");
  for (int i = 0; i < 100; ++i) {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + std::chrono::milliseconds(10));
    v1::AlterGraphResponse response;
    EXPECT_NE(stub_->AlterGraph(&context, alter, &response).error_code(), kRefused);
    EXPECT_EQ(Call(&Stub::CountGroups).count(), 0U);
    EXPECT_TRUE(status_.ok());
  }
}

TEST_F(OverloadTest, PastTheMemoryLimitAGraphCanOnlyShrink) {
  Start();
  Apply(MakeBatch(Block(2, 2)));
  daemon_->Stop();
  const Daemon tight({"--data-dir", daemon_->data_dir(), "--max-memory=1MB"});
  stub_ = v1::BicliqueService::NewStub(
      grpc::CreateChannel(tight.address(), grpc::InsecureChannelCredentials()));
  Apply(MakeBatch(Block(3, 3)));
  EXPECT_THAT(status_, Fails(kRefused, "--max-memory"));
  EXPECT_EQ(Apply(MakeBatch({}, Block(1, 2))).edges_deleted(), 2U);
  EXPECT_EQ(List().size(), 1U);
}

TEST_F(OverloadTest, AnExplodingBatchStopsAtTheMemoryLimit) {
  if (kSanitized) GTEST_SKIP() << "the sanitizer holds freed memory back";
  const std::string endless = "=1000000000000";
  Start({"--max-memory=200MB", "--max-changes" + endless, "--max-members" + endless,
         "--max-groups" + endless});
  const rlimit cap = {size_t{2} << 30, size_t{2} << 30};
  ASSERT_EQ(prlimit(daemon_->process().pid(), RLIMIT_DATA, &cap, nullptr), 0);
  Apply(MakeBatch(Crown(40)));
  EXPECT_THAT(status_, Fails(kRefused, "--max-memory"));
  Load(MakeBatch(Crown(23)));
  EXPECT_THAT(status_, Fails(kRefused, "--max-memory"));
  EXPECT_TRUE(Eventually([&] { return Apply(MakeBatch(Crown(5))).added() == 30; }))
      << status_.error_message();
}

TEST_F(OverloadTest, EverNewNamesLeaveMemoryAndHistoryLevel) {
  Start({"--history-size=50KB"});
  const auto block = [](int round) {
    return Block(5, 5, "a-rather-long-name-" + std::to_string(1000 + round));
  };
  v1::GetStatsResponse early;
  for (int round = 0; round < 600; ++round) {
    Apply(MakeBatch(block(round), block(round - 10)));
    if (round == 200) early = Stats();
  }
  const v1::GetStatsResponse late = Stats();
  EXPECT_EQ(late.edges(), 250U);
  EXPECT_EQ(late.memory().ShortDebugString(), early.memory().ShortDebugString());
  EXPECT_LE(late.history_bytes(), 50'000U);
}

}  // namespace

}  // namespace biclique::test

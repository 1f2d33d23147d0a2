#include <chrono>

#include "tests/server/rpc.h"

namespace biclique::test {
namespace {

class WriteTest : public RpcTest {
 protected:
  // Sends all batches before reading any answer. Returns the revisions that were acknowledged.
  std::vector<uint64_t> Pipeline(const std::vector<v1::Batch>& batches) {
    grpc::ClientContext context;
    const auto stream = stub_->ApplyStream(&context);
    v1::ApplyStreamRequest request;
    request.set_graph("g");
    for (const v1::Batch& batch : batches) {
      *request.mutable_batch() = batch;
      stream->Write(request);
      request.clear_graph();
    }
    stream->WritesDone();
    std::vector<uint64_t> revisions;
    for (v1::ApplyStreamResponse response; stream->Read(&response);) {
      revisions.push_back(response.result().revision());
    }
    status_ = stream->Finish();
    return revisions;
  }
};

TEST_F(WriteTest, ALateRetryDoesNotUndoADeleteEvenAfterACrash) {
  Start();
  const v1::Batch insert = MakeBatch(Block(2, 2), {}, "first");
  EXPECT_FALSE(Apply(insert).duplicate());
  Apply(MakeBatch({}, Block(2, 2)));
  Restart(SIGKILL);
  const v1::BatchResult retried = Apply(insert);
  EXPECT_TRUE(retried.duplicate());
  EXPECT_EQ(retried.revision(), 1);
  EXPECT_EQ(retried.added(), 1);
  Apply(MakeBatch({}, Block(2, 2), "first"));
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "other updates"));
  EXPECT_EQ(Stats().revision(), 2);
  EXPECT_EQ(Stats().edges(), 0);
}

TEST_F(WriteTest, AnExpectedRevisionMustMatchUnlessTheBatchIsARetry) {
  Start();
  v1::Batch batch = MakeBatch(Block(1, 1), {}, "a");
  batch.set_expected_revision(0);
  EXPECT_EQ(Apply(batch).revision(), 1);
  EXPECT_TRUE(Apply(batch).duplicate());
  batch.set_id("b");
  Apply(batch);
  EXPECT_THAT(status_, Fails(StatusCode::ABORTED, "the graph is at 1"));
}

TEST_F(WriteTest, AStreamAnswersUpToItsFirstFailureAndAppliesNothingAfter) {
  Start({"--max-changes", "1000"});
  const v1::Batch good = MakeBatch(Block(1, 1, "a"));
  const v1::Batch after = MakeBatch(Block(1, 1, "b"));
  EXPECT_THAT(Pipeline({good, good, MakeBatch(Crown(20)), after}), testing::ElementsAre(1, 2));
  EXPECT_THAT(status_, Fails(StatusCode::RESOURCE_EXHAUSTED, "--max-changes"));
  EXPECT_THAT(Pipeline({good, MakeBatch({{"", "r"}}), after}), testing::ElementsAre(3));
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "left vertex name is empty"));
  // Longer than the daemon's window.
  EXPECT_EQ(Pipeline(std::vector<v1::Batch>(600, good)).size(), 600);
  EXPECT_TRUE(status_.ok());
  Restart(SIGKILL);
  EXPECT_EQ(Stats().revision(), 603);
  EXPECT_EQ(Stats().edges(), 1);
}

TEST_F(WriteTest, AnEndlessBatchStopsAtItsDeadlineAndLeavesNoTrace) {
  // No biclique of the crown is this large, and the search takes for ever to find that out.
  v1::GraphOptions options;
  options.set_min_left(41);
  options.set_min_right(40);
  Start({"--max-work", "1000000000000000000"}, options);
  v1::ApplyRequest request;
  request.set_graph("g");
  *request.mutable_batch() = MakeBatch(Crown(80));
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::milliseconds(200));
  v1::ApplyResponse response;
  EXPECT_EQ(stub_->Apply(&context, request, &response).error_code(), StatusCode::DEADLINE_EXCEEDED);
  EXPECT_EQ(Apply(MakeBatch(Block(1, 1))).revision(), 1);
  EXPECT_EQ(Stats().edges(), 1);
}

TEST_F(WriteTest, BadInputNamesItsCauseAndChangesNothing) {
  Start({"--max-batch-size", "4", "--max-name-bytes", "8", "--max-request-size", "1KiB",
         "--max-load-size", "4"});
  Apply(MakeBatch(Block(1, 5)));
  EXPECT_THAT(status_, Fails(StatusCode::RESOURCE_EXHAUSTED, "--max-batch-size"));
  Load(MakeBatch(Block(1, 5)));
  EXPECT_THAT(status_, Fails(StatusCode::RESOURCE_EXHAUSTED, "--max-load-size"));
  Apply(MakeBatch({{"a", "b"}, {"c", "123456789"}}));
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "update 2: the right vertex name"));
  Apply(MakeBatch({}, {}, std::string(129, 'i')));
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "id is too long"));

  const v1::Batch huge = MakeBatch(Block(30, 30));
  const auto too_large = Fails(StatusCode::RESOURCE_EXHAUSTED, "larger than max");
  Apply(huge);
  EXPECT_THAT(status_, too_large);
  Pipeline({huge});
  EXPECT_THAT(status_, too_large);
  Load(huge);
  EXPECT_THAT(status_, too_large);

  const v1::Batch latin1 = MakeBatch({{"a", "b"}, {"caf\xe9", "b"}});
  const auto not_text =
      Fails(StatusCode::INVALID_ARGUMENT, R"([1].left ("caf\xe9") is not valid UTF-8)");
  Apply(latin1);
  EXPECT_THAT(status_, not_text);
  Pipeline({latin1});
  EXPECT_THAT(status_, not_text);
  Load(latin1);
  EXPECT_THAT(status_, not_text);

  Create();
  EXPECT_THAT(status_, Fails(StatusCode::ALREADY_EXISTS, "already exists"));
  v1::ApplyRequest elsewhere;
  elsewhere.set_graph("h");
  Call(&Stub::Apply, elsewhere);
  EXPECT_THAT(status_, Fails(StatusCode::NOT_FOUND, "unknown graph \"h\""));
  elsewhere.set_graph("a/b\n");
  Call(&Stub::Apply, elsewhere);
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, R"("a/b\n")"));

  EXPECT_EQ(Apply(MakeBatch(Block(2, 2, "123456"))).revision(), 1);
}

TEST_F(WriteTest, ALoadIsAllOrNothingAndCanBeRetried) {
  Start();
  const v1::Batch edges = MakeBatch(Crown(5), {}, "load");
  Load(edges, /*last=*/false);
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "nothing was loaded"));
  Load(MakeBatch(Crown(5), Block(1, 1)));
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "only inserts"));
  EXPECT_EQ(Load(edges).revision(), 1);
  Restart(SIGKILL);
  EXPECT_TRUE(Load(edges).duplicate());
  Load(MakeBatch(Crown(5)));
  EXPECT_THAT(status_, Fails(StatusCode::FAILED_PRECONDITION, "empty graph"));
  EXPECT_EQ(Stats().bicliques(), 30);
}

}  // namespace
}  // namespace biclique::test

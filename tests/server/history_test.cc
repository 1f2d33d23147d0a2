// What the history and the checkpoints cost, and how they are bounded.
#include <gmock/gmock.h>

#include <filesystem>

#include "server/base/status.h"
#include "server/graphs/recovery.h"
#include "server/queries/queries.h"
#include "tests/server/fake_sink.h"
#include "tests/server/hosted.h"

namespace biclique::server {
namespace {

using test::Block;
using test::MakeBatch;

class HistoryTest : public HostedTest {
 protected:
  ~HistoryTest() override { registry_.reset(); }

  void CreateTracking(v1::Index index) {
    v1::GraphOptions options;
    options.add_track(index);
    ASSERT_EQ(Open(), absl::OkStatus());
    ASSERT_TRUE(registry_->Create("g", options).ok());
  }

  uint64_t TableBytes() const {
    uint64_t bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(config_.data_dir + "/db")) {
      std::error_code gone;
      const uint64_t size = file.file_size(gone);
      if (!gone && (file.path().extension() == ".sst" || file.path().extension() == ".blob"))
        bytes += size;
    }
    return bytes;
  }

  // Names that do not compress.
  static oracle::Edges Noise(size_t edges, size_t name_bytes, uint32_t seed) {
    std::mt19937 random(seed);
    oracle::Edges noise;
    while (noise.size() < edges) {
      std::string name(name_bytes, ' ');
      for (char& letter : name) letter = static_cast<char>('A' + (random() % 50));
      noise.emplace(std::move(name), "hub");
    }
    return noise;
  }
};

TEST_F(HistoryTest, ReplacedCheckpointsAndTheirEdgeLogLeaveTheDisk) {
  config_.snapshot_every = 2;
  CreateTracking(v1::INDEX_CORES);
  ASSERT_TRUE(Apply(MakeBatch(Noise(1000, 500, 1))).ok());
  oracle::Edges second;
  for (const auto& [name, hub] : Noise(1000, 500, 1)) second.emplace(name, "second");
  for (int round = 0; round < 25; ++round) {
    ASSERT_TRUE(Apply(MakeBatch(second)).ok());
    ASSERT_TRUE(Apply(MakeBatch({}, second)).ok());
  }
  ASSERT_TRUE(test::Eventually([&] {
    return Apply({}).ok() && absl::IsNotFound(graph().store().ReadEdgeLog(51).status());
  }));
  // While a snapshot is being written, the one that it replaces is on the disk too.
  EXPECT_TRUE(test::Eventually([&] {
    EXPECT_EQ(registry_->database()->Reclaim(), absl::OkStatus());
    return TableBytes() < 1000 * 500 * 5 / 2;
  })) << TableBytes();
  EXPECT_EQ(graph().ViewAt(2, caller_).value().graph.graph().edges(), 2000U);
}

TEST_F(HistoryTest, ALoweredSizeIsReachedInManySmallCommits) {
  CreateTracking(v1::INDEX_BICLIQUES);
  std::future<Result> last;
  for (int i = 0; i < 3000; ++i) last = Submit(MakeBatch(Block(1, 1, std::to_string(i))));
  ASSERT_TRUE(last.get().ok());
  ASSERT_TRUE(Apply({}).ok());
  storage::GraphRecord record = graph().state()->record;
  registry_.reset();
  {
    const std::unique_ptr<Database> database = Database::Open(config_.data_dir).value();
    ASSERT_TRUE(GraphStore(*database, record).Commit({}, {.bytes = 1}, record).ok());
    EXPECT_THAT(record.oldest_cursor() + record.past().oldest_revision(),
                testing::AllOf(testing::Gt(0), testing::Le(512)));
  }
  config_.history_bytes = 1;
  ASSERT_EQ(Open(), absl::OkStatus());
  EXPECT_TRUE(
      test::Eventually([&] { return graph().state()->record.past().oldest_revision() == 3000; }));
}

TEST_F(HistoryTest, ARecordOfAnyLengthIsStoredInPieces) {
  CreateTracking(v1::INDEX_CORES);
  const oracle::Edges edges = Noise(5000, 1000, 2);
  ASSERT_TRUE(Apply(MakeBatch(edges)).ok());
  ASSERT_TRUE(Apply(MakeBatch({}, edges)).ok());
  ASSERT_TRUE(Apply(MakeBatch(Block(1, 1))).ok());
  EXPECT_EQ(graph().store().ReadEdgeLog(2).value().pieces(), 2U);
  EXPECT_EQ(graph().store().ReadUndo(2, /*whole=*/false).value().pieces(), 2U);
  ASSERT_EQ(Open(), absl::OkStatus());
  EXPECT_TRUE(Verify(graph(), caller_).value().equal());
  EXPECT_TRUE(graph().ViewAt(1, caller_).value().graph.Find(Side::kLeft, edges.rbegin()->first));
}

TEST_F(HistoryTest, TheEdgesAtOneVertexComeFromMemoryWithTheirTimes) {
  v1::GraphOptions options;
  options.set_window_seconds(1000);
  ASSERT_EQ(Open(), absl::OkStatus());
  ASSERT_TRUE(registry_->Create("g", options).ok());
  v1::Batch batch = MakeBatch(Block(3, 3));
  for (v1::EdgeUpdate& update : *batch.mutable_updates()) update.set_time(7);
  ASSERT_TRUE(Apply(batch).ok());
  // A scan of the stored edges would now fail.
  Database::WriteSet writes(*registry_->database());
  writes.Delete(Column::kRecords, GraphKeys{graph().state()->record.key()}.All(Table::kEdgeLog));
  ASSERT_TRUE(writes.Commit().ok());

  struct Collector final : Sink {
    void Send(Frame frame) override {
      ASSERT_TRUE(response.MergeFromString(std::string(frame.pieces[0].bytes)));
    }
    void Close(absl::Status) override {}
    bool has_room() const override { return true; }
    bool closed() const override { return false; }
    void AwaitRoom() override {}
    void SetListener(std::function<void()>) override {}
    v1::ExportEdgesResponse response;
  } sink;
  v1::ExportEdgesRequest request;
  request.add_left(batch.updates(0).left());
  request.add_right(batch.updates(0).right());
  ASSERT_EQ(ExportEdges(graph(), request, caller_, sink), absl::OkStatus());
  EXPECT_EQ(sink.response.edges_size(), 5);
  for (const v1::EdgeUpdate& edge : sink.response.edges()) EXPECT_EQ(edge.time(), 7);
}

TEST_F(HistoryTest, ARestartCountsTheEdgesThatItHasReplayed) {
  CreateTracking(v1::INDEX_CORES);
  ASSERT_TRUE(Apply(MakeBatch(Block(3, 4))).ok());
  ASSERT_TRUE(Apply(MakeBatch({}, Block(1, 2))).ok());
  storage::GraphRecord record = graph().state()->record;
  EXPECT_EQ(Recover(graph().store(), record, {}, {}).value().snapshots.logged_edges(), 14U);
}

TEST_F(HistoryTest, NothingIsReadPastTheHead) {
  Create();
  const auto sink = std::make_shared<FakeSink>(1);
  ASSERT_EQ(StartWatch(graph(), {}, caller_, sink), absl::OkStatus());
  for (const char* name : {"a", "b", "c"}) ASSERT_TRUE(Apply(MakeBatch(Block(1, 1, name))).ok());
  EXPECT_TRUE(graph().feed().history().StepOf(3).ok());
  EXPECT_FALSE(graph().feed().history().StepOf(4).ok());
}

}  // namespace
}  // namespace biclique::server

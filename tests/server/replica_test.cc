// Replicas in one process, on a topic in memory, so that ThreadSanitizer sees their threads.
#include "server/replica/replica.h"

#include <gmock/gmock.h>

#include <future>
#include <list>
#include <random>
#include <thread>

#include "server/indexes/all.h"
#include "server/queries/queries.h"
#include "server/replica/graph_queues.h"
#include "tests/server/transcript.h"
#include "tests/support/process.h"

namespace biclique::server {
namespace {

// The records that all replicas share.
struct Records {
  std::mutex mutex;
  std::condition_variable grown;
  std::vector<kafka::Record> all;
};

class TopicInMemory final : public ReplicationTopic {
 public:
  explicit TopicInMemory(Records& records) : records_(records) {}

  const std::string& name() const override { return name_; }
  absl::Status Prepare(bool) override { return absl::OkStatus(); }
  absl::Status CheckNotCompacted() override { return absl::OkStatus(); }

  absl::StatusOr<int64_t> Find(kafka::Bound bound, kafka::Timeout) override {
    const std::scoped_lock lock(records_.mutex);
    return bound == kafka::Bound::kFirst ? 0 : std::ssize(records_.all);
  }

  absl::Status Append(const storage::TopicEntry& entry, kafka::Producer::Written written) override {
    std::unique_lock lock(records_.mutex);
    const int64_t offset = std::ssize(records_.all);
    records_.all.push_back(
        {.offset = offset, .key = std::string(KeyOf(entry)), .value = entry.SerializeAsString()});
    records_.grown.notify_all();
    lock.unlock();
    written(offset);
    return absl::OkStatus();
  }

  absl::StatusOr<Reader> ReadFrom(int64_t offset) const override {
    return [&records = records_, offset]() mutable -> std::optional<kafka::Record> {
      std::unique_lock lock(records.mutex);
      const auto has_next = [&] { return offset < std::ssize(records.all); };
      if (!records.grown.wait_for(lock, std::chrono::milliseconds(10), has_next)) return {};
      return records.all[offset++];
    };
  }

  absl::StatusOr<bool> Contradicts(int64_t offset, uint64_t hash) override {
    const std::scoped_lock lock(records_.mutex);
    return offset >= std::ssize(records_.all) || HashOf(records_.all[offset]) != hash;
  }

 private:
  Records& records_;
  const std::string name_ = "log";
};

Config ConfigFor(const std::string& folder) {
  Config config;
  config.data_dir = folder;
  config.replication_topic = "log";
  return config;
}

// One replica, which starts and stops as the daemon's main function has it do.
class Member {
 public:
  using Result = absl::StatusOr<v1::BatchResult>;

  Member(const std::string& folder, Records& records)
      : registry_(ConfigFor(folder), AllIndexes()),
        sequencer_(MakeReplica(registry_, std::make_unique<TopicInMemory>(records),
                               [] { ADD_FAILURE() << "a replica has failed"; })) {
    const auto go_on = [] { return absl::OkStatus(); };
    started = registry_.Open(go_on, nullptr,
                             [&](Database& database) { return sequencer_->Join(database, go_on); });
    if (started.ok()) started = sequencer_->Start(go_on);
  }

  ~Member() {
    EXPECT_EQ(sequencer_->Stop(), absl::OkStatus());
    registry_.Close();
  }

  Sequencer* operator->() const { return sequencer_.get(); }

  std::future<Result> Submit(const std::string& graph, std::shared_ptr<Batch> batch) const {
    const auto promise = std::make_shared<std::promise<Result>>();
    const absl::Status queued = sequencer_->OpenInlet(graph).value()(
        std::move(batch), std::make_shared<Caller>(),
        [promise](Result result) { promise->set_value(std::move(result)); });
    if (!queued.ok()) promise->set_value(queued);
    return promise->get_future();
  }

  Result Apply(const std::string& graph, const v1::Batch& batch) const {
    return Submit(graph, Batch::ForApply(batch, registry_.config()).value()).get();
  }

  void ExpectGraph(const std::string& name, uint64_t revision, const oracle::Edges& edges) const {
    ASSERT_TRUE(test::Eventually([&] { return sequencer_->BeforeRead(name, revision).ok(); }));
    HostedGraph& graph = *registry_.Find(name).value();
    oracle::Edges stored;
    const auto note = [&](const EdgeUpdate& edge) {
      stored.emplace(edge.left, edge.right);
      return absl::OkStatus();
    };
    ASSERT_TRUE(graph.store().ForEachEdge(graph.store().Pin().value(), note).ok());
    EXPECT_TRUE(stored == edges);
    const v1::GetStatsResponse stats = Stats(graph, Caller()).value();
    EXPECT_EQ(stats.revision(), revision);
    EXPECT_EQ(stats.bicliques(), oracle::MaximalBicliques(edges).size());
  }

  absl::Status started;

 private:
  Registry registry_;
  std::unique_ptr<Sequencer> sequencer_;
};

class ReplicaTest : public testing::Test {
 protected:
  Member& Start(const std::string& folder) {
    Member& member = members_.emplace_back(dir_.Path(folder), records_);
    EXPECT_EQ(member.started, absl::OkStatus());
    return member;
  }

  test::TempDir dir_;
  Records records_;
  Caller caller_;
  std::list<Member> members_;
};

TEST_F(ReplicaTest, AllApplyTheWritesOfAllInOneOrder) {
  Start("a");
  ASSERT_TRUE(Start("b")->Create("g", {}, caller_).ok());
  constexpr int kWrites = 60;
  std::mutex mutex;
  std::map<uint64_t, std::pair<oracle::Edges, oracle::Edges>> by_revision;
  std::vector<std::jthread> writers;
  for (const Member& member : members_) {
    writers.emplace_back([&, random = std::mt19937(writers.size())]() mutable {
      const auto edge = [&] {
        return std::pair(std::to_string(random() % 6), std::to_string(random() % 6));
      };
      for (int i = 0; i < kWrites; ++i) {
        const oracle::Edges deleted = {edge()};
        oracle::Edges inserted = {edge(), edge()};
        inserted.erase(*deleted.begin());
        const Member::Result result = member.Apply("g", test::MakeBatch(inserted, deleted));
        const std::scoped_lock lock(mutex);
        by_revision[result.value().revision()] = {inserted, deleted};
      }
    });
  }
  writers.clear();
  ASSERT_EQ(by_revision.size(), 2 * kWrites);
  oracle::Edges edges;
  for (auto& [revision, write] : by_revision) {
    edges.merge(write.first);
    edges.erase(*write.second.begin());
  }
  Start("late");
  for (const Member& member : members_) member.ExpectGraph("g", by_revision.size(), edges);
}

TEST(GraphQueuesTest, ASlowJobHoldsUpOnlyItsOwnGraph) {
  Scheduler scheduler(1, SteadyClock::now);
  std::vector<std::string> done;
  std::promise<void> release;
  const std::future<void> released = release.get_future();
  {
    GraphQueues queues(scheduler);
    queues.Run("a", /*slow=*/true, [&] {
      released.wait();
      done.emplace_back("slow a");
    });
    queues.Run("a", /*slow=*/false, [&] { done.emplace_back("quick a"); });
    queues.Run("b", /*slow=*/false, [&] { done.emplace_back("b"); });
    release.set_value();
  }
  EXPECT_THAT(done, testing::ElementsAre("b", "slow a", "quick a"));
}

TEST_F(ReplicaTest, ALoadInPiecesKeepsItsPlaceAmongTheWritesOfItsGraph) {
  const Member& first = Start("a");
  const Member& second = Start("b");
  for (const char* graph : {"large", "small"}) ASSERT_TRUE(first->Create(graph, {}, caller_).ok());
  oracle::Edges edges = test::Block(2, 400, std::string(1000, 'x'));
  v1::LoadRequest request;
  *request.mutable_edges() = test::MakeBatch(edges).updates();
  const std::shared_ptr<Batch> load = Batch::ForLoad("").value();
  ASSERT_TRUE(load->AddEdges(request, {}).ok());
  std::future<Member::Result> loaded = first.Submit("large", load);
  EXPECT_TRUE(second.Apply("small", test::MakeBatch(test::Block(2, 2))).ok());
  ASSERT_EQ(loaded.get().status(), absl::OkStatus());
  const oracle::Edges deleted = {edges.extract(edges.begin()).value()};
  EXPECT_EQ(first.Apply("large", test::MakeBatch({}, deleted)).value().edges_deleted(), 1);

  // This one meets the delete while the load is still in its graph's queue.
  Start("late");
  for (const Member& member : members_) {
    member.ExpectGraph("large", 2, edges);
    member.ExpectGraph("small", 1, test::Block(2, 2));
  }
  const std::scoped_lock lock(records_.mutex);
  const auto is_piece = [](const auto& one) { return ReplicationTopic::Parse(one)->has_piece(); };
  EXPECT_GT(std::ranges::count_if(records_.all, is_piece), 1);
}

TEST_F(ReplicaTest, OneThatWasAwayCatchesUpAndKnowsTheBatchIds) {
  const Member& stays = Start("a");
  ASSERT_TRUE(Start("b")->Create("g", {}, caller_).ok());
  ASSERT_TRUE(members_.back().Apply("g", test::MakeBatch(test::Block(3, 3, "old"))).ok());
  members_.pop_back();
  ASSERT_TRUE(stays->Drop("g", caller_).ok());
  ASSERT_TRUE(stays->Create("g", {}, caller_).ok());
  const v1::Batch batch = test::MakeBatch(test::Crown(4), {}, "once");
  ASSERT_FALSE(stays.Apply("g", batch).value().duplicate());

  const Member& back = Start("b");
  EXPECT_TRUE(back.Apply("g", batch).value().duplicate());
  back.ExpectGraph("g", 1, test::Crown(4));
}

TEST_F(ReplicaTest, AFolderRefusesAnotherTopic) {
  ASSERT_TRUE(Start("a")->Create("g", {}, caller_).ok());
  members_.clear();
  Records other;
  ASSERT_TRUE(Member(dir_.Path("b"), other)->Create("g", {}, caller_).ok());
  EXPECT_THAT(std::string(Member(dir_.Path("a"), other).started.message()),
              testing::HasSubstr("do not belong together"));
}

}  // namespace
}  // namespace biclique::server

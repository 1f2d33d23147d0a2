// What the indexes announce between revisions: its order, and what becomes of it at a restart.
#include <gmock/gmock.h>

#include "server/queries/queries.h"
#include "tests/server/clocked.h"

namespace biclique::server {
namespace {

using test::Block;
using test::Crown;
using test::MakeBatch;

class NoticesTest : public ClockedTest {
 protected:
  void CreateWith(std::initializer_list<v1::Index> indexes) {
    ASSERT_TRUE(Open().ok());
    v1::GraphOptions options;
    for (const v1::Index index : indexes) options.add_track(index);
    options.set_on_overflow(v1::OVERFLOW_SUSPEND);
    ASSERT_TRUE(registry_->Create("g", options).ok());
  }

  // The kinds and revisions of the events after `cursor`, up to `last`.
  std::string Replay(uint64_t cursor, v1::WatchLevel level, const std::string& last) {
    v1::WatchRequest request;
    request.set_level(level);
    request.set_accepts_suspension(true);
    return StoryOf(request, cursor, last, v1::WatchEvent::kProgress, std::chrono::hours(1));
  }

  void AwaitRings() {
    ASSERT_TRUE(InTime([&] {
      const auto state = graph().state();
      return state->view.rings()->searched_revision == state->info().revision();
    }));
  }
};

oracle::Edges Scattered() {
  oracle::Edges edges;
  for (int i = 0; i < 500; ++i) edges.emplace("u" + std::to_string(i), "v" + std::to_string(i));
  return edges;
}

TEST_F(NoticesTest, AResumedListingKeepsItsPlaceBetweenTheRevisions) {
  config_.budget.max_groups = 100;
  CreateWith({v1::INDEX_BICLIQUES});
  ASSERT_TRUE(Apply(MakeBatch(Crown(8))).value().suspended());
  ASSERT_TRUE(Apply(MakeBatch({}, Crown(8))).value().suspended());
  ASSERT_TRUE(InTime([&] { return !graph().state()->info().suspended(); }));
  ASSERT_TRUE(Open().ok());
  EXPECT_EQ(Replay(2, v1::WATCH_LEVEL_COUNTS, "reset2 "), "reset2 ");
  ASSERT_TRUE(Apply(MakeBatch(Block(1, 1))).ok());
  EXPECT_EQ(Replay(0, v1::WATCH_LEVEL_COUNTS, "commit3 "),
            "suspended1 commit1 commit2 reset2 commit3 ");
  ASSERT_TRUE(Apply(MakeBatch(Block(2, 1))).ok());
  EXPECT_EQ(Replay(3, v1::WATCH_LEVEL_COUNTS, "commit4 "), "commit4 ");
}

TEST_F(NoticesTest, ACursorGetsOnlyThePresentMaximum) {
  config_.budget.max_search_work = 1;
  CreateWith({v1::INDEX_MAXIMUM});
  ASSERT_TRUE(Apply(MakeBatch(Crown(12))).ok());
  ASSERT_TRUE(InTime([&] { return graph().state()->view.maximum()->exact; }));
  ASSERT_GT(LastNotice(graph().state()->record.last_notices(), v1::INDEX_MAXIMUM).sequence(), 0);
  EXPECT_EQ(Replay(0, v1::WATCH_LEVEL_MAXIMUM, "commit1 maximum1 "), "maximum1 commit1 maximum1 ");
  ASSERT_TRUE(Apply({}).ok());
  EXPECT_EQ(Replay(1, v1::WATCH_LEVEL_MAXIMUM, "commit2 "), "maximum2 commit2 ");
}

TEST_F(NoticesTest, ARingThatClosesAcrossARestartKeepsItsEvidence) {
  CreateWith({v1::INDEX_RINGS});
  ASSERT_TRUE(Apply(MakeBatch(Scattered())).ok());
  ASSERT_TRUE(Apply(MakeBatch(Block(8, 8, "r"))).ok());
  AwaitRings();
  // While the clock stands still, the search takes in at most the first of these.
  ASSERT_TRUE(Apply(MakeBatch({{"one", "more"}})).ok());
  ASSERT_TRUE(Apply(MakeBatch({}, Block(8, 8, "r"))).ok());
  ASSERT_TRUE(Open().ok());
  AwaitRings();
  v1::WatchEvent::RingChange last;
  ASSERT_TRUE(graph()
                  .store()
                  .notices()
                  .ForEachEventOfRing(1,
                                      [&](storage::RingRecord& event) {
                                        last = event.change();
                                        return absl::OkStatus();
                                      })
                  .ok());
  EXPECT_EQ(last.cause(), v1::RING_CLOSE_CAUSE_DELETED);
  EXPECT_EQ(last.ring().edges(), 64);
  EXPECT_LT(last.ring().revision(), 4);
}

TEST_F(NoticesTest, RingEventsLeaveTheHistoryWithTheirRevisionAndOpenRingsStay) {
  config_.history_bytes = 1;
  CreateWith({v1::INDEX_RINGS});
  ASSERT_TRUE(Apply(MakeBatch(Scattered())).ok());
  ASSERT_TRUE(Apply(MakeBatch(Block(8, 8, "r"))).ok());
  AwaitRings();
  EXPECT_EQ(Replay(1, v1::WATCH_LEVEL_RINGS, "ring2 "), "ring2 ");
  for (int i = 0; i < 3; ++i) ASSERT_TRUE(Apply({}).ok());
  EXPECT_EQ(graph().state()->record.history_bytes(), 64 + 32);  // An empty step, and its undoing.
  const auto none = [](storage::RingRecord&) { return absl::InternalError("it is still filed"); };
  EXPECT_EQ(graph().store().notices().ForEachEventOfRing(1, none), absl::OkStatus());
  // A cursor that has missed no event is good however old it is.
  v1::WatchRequest request;
  request.set_level(v1::WATCH_LEVEL_RINGS);
  const auto outcome = [&](uint64_t revision, uint64_t sequence) {
    request.mutable_after()->set_revision(revision);
    request.mutable_after()->set_ring_sequence(sequence);
    const auto sink = std::make_shared<FakeSink>(10);
    sink->transcribes = false;
    const absl::Status started = StartWatch(graph(), request, caller_, sink);
    EXPECT_TRUE(!started.ok() || InTime([&] {
      sink->Read();
      return sink->closed() || sink->events.back().revision() == 5;
    }));
    EXPECT_EQ(sink->status(), absl::OkStatus());
    return started.code();
  };
  EXPECT_EQ(outcome(2, 1), absl::StatusCode::kOk);
  EXPECT_EQ(outcome(3, 0), absl::StatusCode::kOk);
  EXPECT_EQ(outcome(2, 0), absl::StatusCode::kOutOfRange);
  ASSERT_TRUE(Open().ok());
  EXPECT_EQ(graph().state()->view.rings()->rings->at(0).id, 1);
}

TEST_F(NoticesTest, NoTaskBringsADroppedGraphBack) {
  config_.budget.max_search_work = 1;
  for (int round = 0; round < 20; ++round) {
    CreateWith({v1::INDEX_MAXIMUM, v1::INDEX_RINGS});
    ASSERT_TRUE(Apply(MakeBatch(Crown(40))).ok());
    ASSERT_TRUE(registry_->Drop("g", caller_).ok());
    ASSERT_EQ(Open(), absl::OkStatus());
    ASSERT_TRUE(registry_->All().empty());
  }
}

}  // namespace
}  // namespace biclique::server

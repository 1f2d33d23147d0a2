#include <algorithm>
#include <random>

#include "server/queries/queries.h"
#include "tests/server/fake_sink.h"
#include "tests/server/hosted.h"

namespace biclique::server {
namespace {

oracle::Groups Select(oracle::Groups groups, const v1::GroupFilter& filter) {
  const auto contains = [](const oracle::Names& side, const auto& names) {
    return std::all_of(names.begin(), names.end(), [&](auto& name) { return side.contains(name); });
  };
  std::erase_if(groups, [&](const oracle::Group& group) {
    return group.left.size() < filter.min_left() || group.right.size() < filter.min_right() ||
           !contains(group.left, filter.left()) || !contains(group.right, filter.right());
  });
  return groups;
}

class FeedTest : public HostedTest {
 protected:
  struct Watch {
    v1::WatchRequest request;
    std::shared_ptr<FakeSink> sink;
    uint64_t start = 0;
  };

  // Both sides use the same names, which a filter must not confuse.
  std::string RandomName() { return std::to_string(random_() % 7); }

  Watch RandomWatch() {
    Watch watch{{}, std::make_shared<FakeSink>(random_() % 2 == 0 ? 2 : 1000)};
    v1::GroupFilter& filter = *watch.request.mutable_filter();
    if (random_() % 3 == 0) filter.set_min_left(random_() % 4);
    if (random_() % 3 == 0) filter.set_min_right(random_() % 4);
    while (random_() % 3 == 0) filter.add_left(RandomName());
    while (random_() % 3 == 0) filter.add_right(RandomName());
    if (random_() % 4 == 0) watch.request.set_level(v1::WATCH_LEVEL_COUNTS);
    if (random_() % 2 == 0) {
      watch.request.mutable_after()->set_revision(random_() %
                                                  (graph().state()->info().revision() + 1));
    } else if (random_() % 2 == 0) {
      watch.request.mutable_snapshot();
    }
    EXPECT_EQ(StartWatch(graph(), watch.request, caller_, watch.sink), absl::OkStatus());
    return watch;
  }

  v1::Batch RandomBatch() {
    oracle::Edges inserted;
    oracle::Edges deleted;
    for (size_t n = random_() % 5; n > 0; --n) inserted.emplace(RandomName(), RandomName());
    for (size_t n = random_() % 4; n > 0; --n) deleted.emplace(RandomName(), RandomName());
    oracle::Edges edges = edges_.back();
    edges.insert(inserted.begin(), inserted.end());
    for (const auto& edge : deleted) edges.erase(edge);
    groups_.push_back(oracle::MaximalBicliques(edges));
    edges_.push_back(std::move(edges));
    return test::MakeBatch(inserted, deleted);
  }

  void ExpectRevision(const Watch& watch, uint64_t revision, bool snapshot) {
    const oracle::Groups before = snapshot ? oracle::Groups() : groups_[revision - 1];
    const v1::GroupFilter& filter = watch.request.filter();
    const oracle::Groups added = Select(oracle::Minus(groups_[revision], before), filter);
    const oracle::Groups removed = Select(oracle::Minus(before, groups_[revision]), filter);
    test::Transcript::Commit expected;
    if (watch.request.level() != v1::WATCH_LEVEL_COUNTS) {
      expected.added = added;
      for (const oracle::Group& group : removed) {
        (oracle::IsBiclique(edges_[revision], group) ? expected.subsumed : expected.broken)
            .insert(group);
      }
    }
    const test::Transcript::Commit& got = watch.sink->transcript.commits[revision];
    EXPECT_EQ(got.counts.added(), added.size());
    EXPECT_EQ(got.counts.removed(), removed.size());
    EXPECT_EQ(got.counts.snapshot(), snapshot);
    EXPECT_TRUE(got.added == expected.added && got.subsumed == expected.subsumed &&
                got.broken == expected.broken);
  }

  std::mt19937 random_{7};
  std::vector<oracle::Edges> edges_ = {{}};  // By revision.
  std::vector<oracle::Groups> groups_ = {{}};
};

TEST_F(FeedTest, EveryKindOfSubscriberGetsTheOraclesChanges) {
  Create();
  std::vector<Watch> watches;
  for (int round = 0; round < 80; ++round) {
    Watch& watch = watches.emplace_back(RandomWatch());
    watch.start = watch.request.has_after() ? watch.request.after().revision() : edges_.size() - 1;
    std::future<Result> last;
    for (size_t n = 1 + random_() % 3; n > 0; --n) last = Submit(RandomBatch());
    ASSERT_TRUE(last.get().ok());
    for (const Watch& other : watches) {
      if (random_() % 4 == 0) other.sink->Read();
    }
  }

  const uint64_t head = edges_.size() - 1;
  ASSERT_TRUE(test::Eventually([&] {
    for (const Watch& watch : watches) watch.sink->Read();
    return std::ranges::all_of(watches, [&](auto& w) { return w.sink->transcript.cursor == head; });
  }));
  for (const Watch& watch : watches) {
    SCOPED_TRACE(watch.request.ShortDebugString());
    if (watch.request.filter().ByteSizeLong() == 0) {
      EXPECT_EQ(watch.sink->transcript.commits.size(),
                head - watch.start + (watch.request.has_snapshot() ? 1 : 0));
    }
    if (watch.request.has_snapshot()) ExpectRevision(watch, watch.start, /*snapshot=*/true);
    for (uint64_t revision = watch.start + 1; revision <= head; ++revision) {
      ExpectRevision(watch, revision, /*snapshot=*/false);
    }
  }
}

TEST_F(HostedTest, ASearchStopsWhenItsCallerHasGone) {
  Create();
  ASSERT_TRUE(Apply(test::MakeBatch(test::Crown(16))).ok());
  const FrozenGraph frozen = graph().state()->view.Freeze();
  caller_.Cancel();
  EXPECT_TRUE(absl::IsCancelled(frozen.Count({}, graph().ExecutionFor(caller_)).status()));
}

}  // namespace
}  // namespace biclique::server

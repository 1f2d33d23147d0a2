// The maximum biclique and the cores, through a real daemon.
#include <algorithm>
#include <chrono>
#include <map>
#include <random>

#include "tests/server/rpc.h"

namespace biclique::test {
namespace {

using std::chrono::milliseconds;

uint64_t EdgesOf(const oracle::Group& group) { return group.left.size() * group.right.size(); }

uint64_t MostEdges(const oracle::Groups& groups) {
  uint64_t most = 0;
  for (const oracle::Group& group : groups) most = std::max(most, EdgesOf(group));
  return most;
}

oracle::Edges RandomEdges(int size, unsigned percent, unsigned seed) {
  std::mt19937 random(seed);
  oracle::Edges edges = Block(size, size);
  std::erase_if(edges, [&](const auto&) { return random() % 100 >= percent; });
  return edges;
}

// No search ends on these while a test runs.
oracle::Edges HardEdges() { return RandomEdges(200, 90, 1); }

oracle::Group Peel(oracle::Edges edges, int alpha, int beta) {
  for (size_t erased = 1; erased > 0;) {
    std::map<std::string, int> degrees;
    for (const auto& [left, right] : edges) ++degrees[left], ++degrees[right];
    erased = std::erase_if(edges, [&](const auto& edge) {
      return degrees[edge.first] < alpha || degrees[edge.second] < beta;
    });
  }
  oracle::Group core;
  for (const auto& [left, right] : edges) core.left.insert(left), core.right.insert(right);
  return core;
}

v1::GraphOptions Tracking(std::initializer_list<v1::Index> indexes) {
  v1::GraphOptions options;
  for (const v1::Index index : indexes) options.add_track(index);
  return options;
}

v1::WatchRequest AtLevel(v1::WatchLevel level, v1::WatchRequest request = {}) {
  request.set_level(level);
  return request;
}

v1::WatchRequest FromSnapshot() {
  v1::WatchRequest request;
  request.mutable_snapshot();
  return request;
}

v1::GetMaximumRequest Waiting() {
  v1::GetMaximumRequest request;
  request.set_wait_for_exact(true);
  return request;
}

class IndexTest : public RpcTest {
 protected:
  struct Answer {
    v1::GetMaximumResponse head;
    std::vector<ReadGroup> groups;

    oracle::Group best() const { return groups.empty() ? oracle::Group() : groups[0].group; }
  };

  Answer Maximum(v1::GetMaximumRequest request = {}, milliseconds timeout = milliseconds(60'000)) {
    request.set_graph("g");
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + timeout);
    const auto reader = stub_->GetMaximum(&context, request);
    GroupReader groups;
    Answer answer;
    for (v1::GetMaximumResponse response; reader->Read(&response); answer.head = response) {
      groups.Read(response.groups());
    }
    status_ = reader->Finish();
    answer.groups = groups.Take();
    return answer;
  }

  oracle::Group Core(uint32_t alpha, uint32_t beta) {
    v1::GetCoreRequest request;
    request.set_graph("g");
    request.set_alpha(alpha);
    request.set_beta(beta);
    grpc::ClientContext context;
    const auto reader = stub_->GetCore(&context, request);
    oracle::Group core;
    uint64_t announced = 0;
    for (v1::GetCoreResponse response; reader->Read(&response);) {
      core.left.insert(response.left().begin(), response.left().end());
      core.right.insert(response.right().begin(), response.right().end());
      announced = response.left_count() + response.right_count();
    }
    status_ = reader->Finish();
    EXPECT_EQ(announced, core.left.size() + core.right.size());
    return core;
  }

  // Reads until the subscriber knows what GetMaximum says, which must be settled.
  void ExpectToAgree(Watch& watch) {
    const Answer answer = Maximum();
    const auto& known = watch.transcript.maximum;
    EXPECT_TRUE(watch.ReadTo(answer.head.revision()) && watch.ReadWhile([&] {
      return !known || known->group != answer.best() ||
             known->summary.exact() != answer.head.exact();
    }));
  }
};

TEST_F(IndexTest, AnswersAndEventsFollowARandomStreamAcrossRestarts) {
  v1::GraphOptions options;
  options.set_min_left(2);
  Start({"--snapshot-every", "7"}, options);
  oracle::Edges edges;
  std::vector<oracle::Group> answers(1);
  for (unsigned revision = 1; revision <= 40; ++revision) {
    const oracle::Edges inserted = RandomEdges(6, 8, revision);
    const oracle::Edges deleted = RandomEdges(6, 6, 100 + revision);
    Apply(MakeBatch(inserted, deleted));
    edges.insert(inserted.begin(), inserted.end());
    for (const auto& edge : deleted) edges.erase(edge);

    const Answer answer = Maximum();
    const oracle::Groups groups = oracle::MaximalBicliques(edges, 2, 1);
    EXPECT_EQ(answer.head.revision(), revision);
    EXPECT_TRUE(answer.head.exact());
    EXPECT_EQ(EdgesOf(answer.best()), MostEdges(groups));
    EXPECT_TRUE(groups.empty() || groups.contains(answer.best()));
    EXPECT_EQ(Stats().maximum().edges(), MostEdges(groups));
    EXPECT_TRUE(Core(2, 3) == Peel(edges, 2, 3));
    answers.push_back(answer.best());
    if (revision % 16 == 0) Restart(SIGKILL);
  }

  for (const v1::WatchLevel level : {v1::WATCH_LEVEL_GROUPS, v1::WATCH_LEVEL_MAXIMUM}) {
    Watch watch(*stub_, AtLevel(level, After(0)));
    ASSERT_TRUE(watch.ReadTo(40));
    oracle::Group known;
    for (uint64_t revision = 1; revision <= 40; ++revision) {
      const Transcript::Commit& commit = watch.transcript.commits[revision];
      if (commit.maximum) {
        EXPECT_TRUE(commit.maximum->group != known || revision % 16 == 1) << revision;
        known = commit.maximum->group;
      }
      EXPECT_TRUE(known == answers[revision]) << revision;
      if (level == v1::WATCH_LEVEL_MAXIMUM) {
        EXPECT_EQ(commit.added.size() + commit.counts.added(), 0);
      }
    }
  }
}

TEST_F(IndexTest, CountsAndFilteredWatchesGetNoMaximum) {
  Start();
  v1::WatchRequest filtered = FromSnapshot();
  filtered.mutable_filter()->add_left("l0");
  for (const auto& request : {filtered, AtLevel(v1::WATCH_LEVEL_COUNTS, FromSnapshot())}) {
    Watch watch(*stub_, request);
    const uint64_t revision = Apply(MakeBatch(Block(2, 2 + request.level()))).revision();
    ASSERT_TRUE(watch.ReadTo(revision));
    EXPECT_EQ(watch.transcript.commits[revision].counts.added(), 1);
    EXPECT_FALSE(watch.transcript.maximum);
  }
}

TEST_F(IndexTest, AnswersOverTheMessageLimitArriveWhole) {
  Start({}, Tracking({v1::INDEX_CORES, v1::INDEX_MAXIMUM}));
  const oracle::Edges star = Block(1, 20'000, std::string(300, 'n'));
  const oracle::Group whole = *oracle::MaximalBicliques(star).begin();
  Watch live(*stub_, {});
  Load(MakeBatch(star));
  EXPECT_TRUE(Maximum().best() == whole);
  EXPECT_TRUE(Core(1, 1) == whole);
  Watch late(*stub_, FromSnapshot());
  Watch alone(*stub_, AtLevel(v1::WATCH_LEVEL_MAXIMUM, FromSnapshot()));
  ASSERT_TRUE(live.ReadTo(1) && late.ReadSnapshot() && alone.ReadSnapshot());
  for (Watch* watch : {&live, &late, &alone}) {
    EXPECT_TRUE(watch->transcript.commits[1].maximum.value_or(ReadMaximum()).group == whole);
  }
}

TEST_F(IndexTest, TheMaximumHasTheIdOfItsGroupAndFollowsAnAlter) {
  Start();
  Watch watch(*stub_, AtLevel(v1::WATCH_LEVEL_MAXIMUM));
  Apply(MakeBatch(Block(2, 3)));
  EXPECT_EQ(Maximum().groups.at(0).id, List().at(0).id);
  v1::AlterGraphRequest alter;
  alter.mutable_options()->set_min_left(3);
  Call(&Stub::AlterGraph, alter);
  ASSERT_TRUE(watch.ReadTo(2));
  EXPECT_EQ(watch.transcript.commits[2].reset, v1::RESET_CAUSE_ALTER);
  EXPECT_TRUE(watch.transcript.commits[2].maximum);
  EXPECT_TRUE(Maximum().groups.empty());
  ExpectToAgree(watch);
}

TEST_F(IndexTest, OneOffSearchesEqualBruteForce) {
  Start();
  const oracle::Edges edges = RandomEdges(9, 60, 5);
  Load(MakeBatch(edges));
  v1::GetMaximumRequest request;
  request.set_min_right(3);
  request.set_top(4);
  request.add_left("l1");
  std::vector<uint64_t> expected;
  for (const oracle::Group& group : oracle::MaximalBicliques(edges, 1, 3)) {
    if (group.left.contains("l1")) expected.push_back(EdgesOf(group));
  }
  std::ranges::sort(expected, std::greater());
  expected.resize(4);
  std::vector<uint64_t> found;
  for (const ReadGroup& read : Maximum(request).groups) found.push_back(EdgesOf(read.group));
  EXPECT_EQ(found, expected);
}

TEST_F(IndexTest, CoreNumbersAndDegeneracy) {
  Start();
  oracle::Edges edges = Block(3, 3);
  edges.insert({{"l0", "x"}, {"l0", "y"}});
  Apply(MakeBatch(edges));
  v1::GetCoreNumbersRequest request;
  request.set_left("l0");
  const v1::GetCoreNumbersResponse response = Call(&Stub::GetCoreNumbers, request);
  std::vector<std::pair<int, int>> cores;
  for (const v1::CoreBounds& core : response.cores()) cores.emplace_back(core.alpha(), core.beta());
  EXPECT_THAT(cores, testing::ElementsAre(std::pair(3, 3), std::pair(5, 1)));
  EXPECT_EQ(Stats().degeneracy(), 3);
  EXPECT_GT(Stats().memory().cores(), 0);
  request.set_right("l0");
  Call(&Stub::GetCoreNumbers, request);
  EXPECT_THAT(status_, Fails(StatusCode::NOT_FOUND, "no right vertex"));
}

TEST_F(IndexTest, BadRequestsAndUntrackedIndexesAreExplained) {
  Start({}, Tracking({v1::INDEX_BICLIQUES}));
  Core(0, 1);
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "at least 1"));
  Core(1, 1);
  EXPECT_THAT(status_, Fails(StatusCode::FAILED_PRECONDITION, "does not track cores"));
  Call(&Stub::GetCoreNumbers);
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "vertex"));
  Maximum();
  EXPECT_THAT(status_, Fails(StatusCode::FAILED_PRECONDITION, "does not track maximum"));
  v1::GetMaximumRequest many;
  many.set_top(1001);
  Maximum(many);
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "at most 1000"));
  v1::WatchRequest watch = AtLevel(v1::WATCH_LEVEL_MAXIMUM);
  EXPECT_THAT(Watch(*stub_, watch).Finish(), Fails(StatusCode::INVALID_ARGUMENT, "does not track"));
  watch.mutable_filter()->set_min_left(2);
  EXPECT_THAT(Watch(*stub_, watch).Finish(), Fails(StatusCode::INVALID_ARGUMENT, "no filter"));
  EXPECT_FALSE(Stats().has_maximum() || Stats().has_degeneracy());
}

TEST_F(IndexTest, TheBackgroundSearchReachesLiveAndResumingSubscribers) {
  Start({"--max-search-work", "1"}, Tracking({v1::INDEX_MAXIMUM}));
  const oracle::Edges edges = RandomEdges(18, 70, 2);
  Watch live(*stub_, AtLevel(v1::WATCH_LEVEL_MAXIMUM));
  Load(MakeBatch(edges));
  const Answer answer = Maximum(Waiting());
  EXPECT_TRUE(answer.head.exact());
  EXPECT_EQ(answer.head.revision(), 1);
  EXPECT_EQ(EdgesOf(answer.best()), MostEdges(oracle::MaximalBicliques(edges)));
  ExpectToAgree(live);
  const v1::MaximumSummary first =
      live.transcript.commits[1].maximum.value_or(ReadMaximum()).summary;
  EXPECT_FALSE(first.exact());
  EXPECT_GE(first.upper_bound(), EdgesOf(answer.best()));

  // The improvement is news at the latest revision, then part of the next, then lost in a crash.
  for (const int step : {0, 1, 2}) {
    if (step == 1) Apply({});
    if (step == 2) Restart(SIGKILL);
    EXPECT_TRUE(Maximum(Waiting()).head.exact());
    // Whoever has seen revision 2 has been told, until the restart.
    for (uint64_t cursor = 0; cursor <= (step == 2 ? 2 : 1); ++cursor) {
      Watch resumed(*stub_, After(cursor));
      ExpectToAgree(resumed);
    }
  }
}

TEST_F(IndexTest, TheBackgroundSearchCatchesUpWithBatches) {
  Start({"--max-search-work", "1"}, Tracking({v1::INDEX_MAXIMUM}));
  Watch live(*stub_, {});
  oracle::Edges edges;
  for (unsigned seed = 0; seed < 60; ++seed) {
    const oracle::Edges inserted = RandomEdges(16, 6, seed);
    const oracle::Edges deleted = RandomEdges(16, 2, 100 + seed);
    Apply(MakeBatch(inserted, deleted));
    edges.insert(inserted.begin(), inserted.end());
    for (const auto& edge : deleted) edges.erase(edge);
    EXPECT_TRUE(oracle::IsBiclique(edges, Maximum().best()));
  }
  EXPECT_EQ(EdgesOf(Maximum(Waiting()).best()), MostEdges(oracle::MaximalBicliques(edges)));
  ExpectToAgree(live);
}

TEST_F(IndexTest, AnEndlessSearchGivesInexactAnswersAndHoldsUpNothing) {
  Start({"--max-search-work", "100000"}, Tracking({v1::INDEX_MAXIMUM}));
  const oracle::Edges edges = HardEdges();
  Load(MakeBatch(edges));
  for (const uint32_t min_left : {0, 5}) {
    for (const bool wait : {false, true}) {
      v1::GetMaximumRequest request;
      request.set_min_left(min_left);
      request.set_wait_for_exact(wait);
      const Answer answer = Maximum(request, milliseconds(wait ? 2000 : 60'000));
      ASSERT_TRUE(status_.ok()) << status_.error_message();
      EXPECT_FALSE(answer.head.exact());
      EXPECT_TRUE(oracle::IsBiclique(edges, answer.best()));
      EXPECT_GT(answer.head.upper_bound(), EdgesOf(answer.best()));
    }
  }
  EXPECT_EQ(Apply(MakeBatch({{"a", "b"}})).revision(), 2);
  Restart(SIGTERM);
  EXPECT_EQ(Apply(MakeBatch({{"l0", "b"}})).revision(), 3);
  Restart(SIGKILL);
  EXPECT_FALSE(Stats().maximum().exact());

  v1::AlterGraphRequest alter;
  alter.mutable_options()->set_min_left(1000);
  Call(&Stub::AlterGraph, alter);
  EXPECT_TRUE(Maximum(Waiting()).head.exact());
  alter.mutable_options()->set_min_left(1);
  Call(&Stub::AlterGraph, alter);

  v1::GetMaximumRequest request = Waiting();
  request.set_graph("g");
  grpc::ClientContext context;
  const auto waiter = stub_->GetMaximum(&context, request);
  Call(&Stub::DropGraph);
  EXPECT_EQ(waiter->Finish().error_code(), StatusCode::NOT_FOUND);
}

}  // namespace
}  // namespace biclique::test

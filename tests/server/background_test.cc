// A listing in the background, with the scheduler's clock under the test's control.
#include <gmock/gmock.h>

#include <random>

#include "server/base/convert.h"
#include "server/queries/queries.h"
#include "tests/server/clocked.h"

namespace biclique::server {
namespace {

// A subscriber that keeps the groups of one family, and checks them at every revision that it is
// told of. After a reset it takes the right ones, as a snapshot would.
class CheckedCopy {
 public:
  using Truth = std::function<oracle::Groups(uint64_t revision, const v1::EffectiveSizes&)>;

  CheckedCopy(v1::WatchRequest request, const std::vector<oracle::Edges>& edges, Truth truth)
      : request_(std::move(request)), edges_(edges), truth_(std::move(truth)) {
    request_.set_accepts_suspension(true);
    request_.set_accepts_sizes(true);
  }

  void Connect(HostedGraph& graph) {
    request_.mutable_after()->set_revision(cursor);
    sink_ = std::make_shared<FakeSink>(3);
    sink_->transcribes = false;
    reader_ = {};
    reset_ = false;
    ASSERT_EQ(StartWatch(graph, request_, Caller(), sink_), absl::OkStatus());
  }

  void Read() {
    sink_->Read();
    EXPECT_EQ(sink_->status(), absl::OkStatus());
    for (const v1::WatchEvent& event : std::exchange(sink_->events, {})) Take(event);
  }

  uint64_t cursor = 0;
  bool suspended = false;
  int long_steps = 0;  // That it has followed without a reset.
  std::map<v1::ResetCause, int> resets;

 private:
  void Take(const v1::WatchEvent& event) {
    if (event.has_start() && cursor == 0) sizes_ = event.start().effective();
    if (event.has_groups()) reader_.Read(event.groups());
    if (event.has_suspended()) suspended = true;
    if (event.has_maximum()) CheckMaximum(event.revision(), event.maximum());
    if (event.has_reset()) {
      ++resets[event.reset().cause()];
      sizes_ = event.reset().effective();
      suspended = false;
      reset_ = !event.reset().standalone();
      if (!reset_) groups_ = truth_(cursor, sizes_);
    }
    for (; event.has_progress() && cursor < event.revision(); ++cursor) {
      if (suspended || stale_) continue;
      EXPECT_EQ(groups_, truth_(cursor + 1, sizes_)) << cursor + 1;
    }
    if (event.has_commit()) Close(event.revision(), event.commit());
  }

  void Close(uint64_t revision, const v1::WatchEvent::Commit& commit) {
    EXPECT_EQ(cursor, commit.has_from_revision() ? commit.from_revision() : revision - 1);
    EXPECT_TRUE(request_.accepts_steps() || !commit.has_from_revision());
    cursor = revision;
    const std::vector<test::ReadGroup> change = reader_.Take();
    EXPECT_EQ(change.size(), commit.added() + commit.removed());
    if (std::exchange(reset_, false) || suspended) {
      EXPECT_TRUE(change.empty());
      groups_ = truth_(revision, sizes_);
      // The first reset of a step has no time.
      stale_ = !commit.has_committed_at();
      return;
    }
    EXPECT_FALSE(stale_) << revision;
    for (const auto& [group, id, fate] : change) {
      EXPECT_TRUE(fate == v1::FATE_ADDED ? groups_.insert(group).second
                                         : groups_.erase(group) == 1);
      const bool whole = group.right.empty() ? oracle::IsClique(edges_[revision], group.left)
                                             : oracle::IsBiclique(edges_[revision], group);
      EXPECT_EQ(whole, fate != v1::FATE_BROKEN) << revision;
    }
    EXPECT_EQ(groups_, truth_(revision, sizes_)) << revision;
    long_steps += commit.has_from_revision() ? 1 : 0;
  }

  void CheckMaximum(uint64_t revision, const v1::WatchEvent::Maximum& maximum) const {
    size_t most = 0;
    for (const oracle::Group& group : oracle::MaximalBicliques(edges_[revision])) {
      most = std::max(most, group.left.size() * group.right.size());
    }
    EXPECT_LE(maximum.summary().edges(), most) << revision;
    EXPECT_GE(maximum.summary().upper_bound(), most) << revision;
  }

  v1::WatchRequest request_;
  const std::vector<oracle::Edges>& edges_;
  const Truth truth_;
  std::shared_ptr<FakeSink> sink_;
  test::GroupReader reader_;
  oracle::Groups groups_;
  v1::EffectiveSizes sizes_;
  bool reset_ = false;
  bool stale_ = false;
};

class BackgroundTest : public ClockedTest {
 protected:
  void CreateWith(GraphOptions options) {
    options.listing = ListingMode::kBackground;
    ASSERT_TRUE(Open().ok());
    ASSERT_EQ(registry_->Create("g", ToProto(options)).status(), absl::OkStatus());
    ASSERT_TRUE(graph().AwaitListing(caller_).ok());
  }

  uint64_t lag() { return graph().state()->record.listing_lag(); }

  void CatchUp() {
    ASSERT_TRUE(InTime([&] { return lag() == 0; }));
  }

  // The kinds and revisions of the events, other than those of the maximum, up to `last`.
  std::string Story(const v1::WatchRequest& request, uint64_t after, const std::string& last) {
    return StoryOf(request, after, last, v1::WatchEvent::kMaximum, {});
  }

  static v1::WatchRequest InSteps() {
    v1::WatchRequest request;
    request.set_accepts_steps(true);
    return request;
  }
};

struct Stream {
  const char* name;
  GraphOptions options;
  uint64_t max_groups = 1000;
};

class BackgroundStreamTest : public BackgroundTest, public testing::WithParamInterface<Stream> {
 protected:
  static constexpr int kVertices = 8;

  oracle::Groups Truth(uint64_t revision, const v1::EffectiveSizes& sizes, size_t least) const {
    const oracle::Edges& edges = edges_[revision];
    if (options_.kind == Kind::kBipartite) {
      return oracle::MaximalBicliques(edges, std::max<size_t>(least, sizes.min_left()),
                                      sizes.min_right());
    }
    return oracle::MaximalCliques(edges, std::max<size_t>({2, least, sizes.min_size()}));
  }

  // The graph is dense and sparse in turn, so vertices come and go.
  void Write() {
    v1::Batch batch;
    const auto now = static_cast<double>(edges_.size());
    for (uint32_t size = 1 + (random_() % 6); size > 0; --size) {
      std::pair edge(std::to_string(random_() % kVertices), std::to_string(random_() % kVertices));
      v1::EdgeUpdate& update = *batch.add_updates();
      update.set_left(edge.first);
      update.set_right(edge.second);
      update.set_time(now);
      if (general_ && edge.second < edge.first) std::swap(edge.first, edge.second);
      if (random_() % 10 < (edges_.size() / 60 % 2 == 0 ? 8U : 1U)) {
        if (!general_ || edge.first != edge.second) times_[edge] = now;
      } else {
        update.set_operation(v1::OPERATION_DELETE);
        times_.erase(edge);
      }
    }
    std::erase_if(times_, [&](const auto& edge) {
      return options_.window > 0 && edge.second <= now - ToSeconds(options_.window);
    });
    oracle::Edges& edges = edges_.emplace_back();
    for (const auto& [edge, time] : times_) {
      edges.insert(edge);
      if (general_) edges.emplace(edge.second, edge.first);
    }
    const v1::BatchResult result = Apply(batch).value();
    EXPECT_TRUE(result.unlisted());
    EXPECT_EQ(result.added() + result.removed(), 0);
  }

  const GraphOptions options_ = GetParam().options;
  const bool general_ = options_.kind == Kind::kGeneral;
  std::mt19937 random_{7};
  std::map<std::pair<std::string, std::string>, double> times_;
  std::vector<oracle::Edges> edges_ = {{}};  // By revision.
};

TEST_P(BackgroundStreamTest, EveryCommitIsExactAcrossRestarts) {
  config_.budget.max_groups = GetParam().max_groups;
  config_.snapshot_every = 7;
  CreateWith(options_);
  std::deque<CheckedCopy> copies;
  for (const auto& [accepts_steps, least] : {std::pair(true, 0), {true, 3}, {false, 0}}) {
    v1::WatchRequest request;
    request.set_accepts_steps(accepts_steps);
    general_ ? request.mutable_filter()->set_min_size(least)
             : request.mutable_filter()->set_min_left(least);
    const auto truth = [this, least = least](uint64_t revision, const v1::EffectiveSizes& sizes) {
      return Truth(revision, sizes, least);
    };
    copies.emplace_back(request, edges_, truth).Connect(graph());
  }
  int restarts_behind = 0;
  // Where a step ends depends on the threads, so the stream goes on until each case has come up.
  const auto has_met_each_case = [&] {
    return restarts_behind > 2 && copies[0].long_steps > 5 &&
           copies[2].resets[v1::RESET_CAUSE_STEP] > 10 &&
           (!options_.keep || copies[0].resets[v1::RESET_CAUSE_SIZES] > 1) &&
           (GetParam().max_groups >= 1000 || copies[0].resets[v1::RESET_CAUSE_RESUME] > 0);
  };
  while (edges_.size() < 300 || !has_met_each_case()) {
    ASSERT_LT(edges_.size(), 3000U);
    for (uint32_t batches = 1 + (random_() % 7); batches > 0; --batches) Write();
    if (random_() % 2 == 0) Advance(std::chrono::seconds(1));
    if (random_() % 3 == 0) CatchUp();
    for (CheckedCopy& copy : copies) copy.Read();
    if (random_() % 6 != 0) continue;
    restarts_behind += lag() > 0 ? 1 : 0;
    ASSERT_EQ(Open(), absl::OkStatus());
    for (CheckedCopy& copy : copies) copy.Connect(graph());
  }
  for (CheckedCopy& copy : copies) {
    EXPECT_TRUE(InTime([&] {
      copy.Read();
      return copy.cursor == edges_.size() - 1;
    }));
  }
  EXPECT_TRUE(Verify(graph(), caller_).value().equal());
  EXPECT_EQ(copies[0].resets[v1::RESET_CAUSE_STEP], 0);
  EXPECT_EQ(copies[0].resets[v1::RESET_CAUSE_OVERFLOW], 0);
  EXPECT_EQ(copies[0].resets[v1::RESET_CAUSE_SIZES] > 1, options_.keep.has_value());
  EXPECT_EQ(copies[0].resets[v1::RESET_CAUSE_RESUME] > 0, GetParam().max_groups < 1000);
}

INSTANTIATE_TEST_SUITE_P(
    Graphs, BackgroundStreamTest,
    testing::Values(Stream{"Bicliques", {}}, Stream{"Cliques", {.kind = Kind::kGeneral}},
                    Stream{"Window", {.window = 20 * kSecond}},
                    Stream{"CliquesInAWindow", {.kind = Kind::kGeneral, .window = 20 * kSecond}},
                    Stream{"Kept", {.keep = 12}}, Stream{"Suspending", {}, 14}),
    [](const auto& stream) { return stream.param.name; });

TEST_F(BackgroundTest, ALightLoadGetsAStepForEachBatchAndAHeavyOneWaitsForALull) {
  CreateWith({});
  for (int batch = 1; batch <= 2; ++batch) {
    ASSERT_TRUE(Apply(test::MakeBatch(test::Block(batch, 2))).ok());
    Advance(std::chrono::milliseconds(1));
    ASSERT_TRUE(graph().AwaitListing(caller_).ok());
  }
  // Each of these postpones the step by more than 10 ms, until a second has passed.
  for (int batch = 3; batch <= 102; ++batch) {
    ASSERT_TRUE(Apply(test::MakeBatch(test::Block(30, 30, std::to_string(batch)))).ok());
    EXPECT_EQ(lag(), batch - 2);
    EXPECT_EQ(graph().state()->view.sizes().bicliques, 1);
    Advance(std::chrono::milliseconds(10));
  }
  ASSERT_TRUE(graph().AwaitListing(caller_).ok());
  EXPECT_EQ(Stats(graph(), caller_).value().bicliques(), 101);
  EXPECT_EQ(Story(InSteps(), 0, "commit102 "),
            "groups1 commit1 groups2 commit2 groups102 commit102 ");
}

TEST_F(BackgroundTest, AWatchThatCannotTakeAStepWholeGetsAReset) {
  CreateWith({});
  for (int size = 1; size <= 4; ++size)
    ASSERT_TRUE(Apply(test::MakeBatch(test::Block(size, 2))).ok());
  CatchUp();
  EXPECT_EQ(Story(InSteps(), 0, "commit4 "), "groups4 commit4 ");
  EXPECT_EQ(Story(InSteps(), 2, "commit4 "), "reset4 commit4 ");
  EXPECT_EQ(Story({}, 0, "commit4 "), "reset1 commit1 progress3 reset4 commit4 ");
  EXPECT_EQ(Story({}, 3, "commit4 "), "reset4 commit4 ");
  v1::WatchRequest of_maximum;
  of_maximum.set_level(v1::WATCH_LEVEL_MAXIMUM);
  EXPECT_EQ(Story(of_maximum, 0, "commit4 "), "progress3 commit4 ");
}

TEST_F(BackgroundTest, LoadsAndAltersResetWatchesEvenIfARestartComesFirst) {
  CreateWith({});
  const std::shared_ptr<Batch> load = Batch::ForLoad("").value();
  v1::LoadRequest edges;
  *edges.mutable_edges() = test::MakeBatch(test::Crown(4)).updates();
  ASSERT_TRUE(load->AddEdges(edges, config_).ok());
  ASSERT_TRUE(Apply(test::MakeBatch({{"a", "b"}})).ok());
  ASSERT_TRUE(Apply(test::MakeBatch({}, {{"a", "b"}})).ok());
  EXPECT_TRUE(Submit(load).get().value().unlisted());
  ASSERT_EQ(Open(), absl::OkStatus());
  CatchUp();
  EXPECT_EQ(Stats(graph(), caller_).value().bicliques(), 14);
  EXPECT_EQ(Story(InSteps(), 0, "commit3 "), "reset3 commit3 ");

  // An alter to inline closes the revisions that were still waiting.
  ASSERT_TRUE(Apply(test::MakeBatch({{"a", "b"}})).ok());
  ASSERT_TRUE(graph().Alter(ToProto(GraphOptions{.listing = ListingMode::kInline}), caller_).ok());
  EXPECT_EQ(lag(), 0);
  EXPECT_EQ(Apply(test::MakeBatch({{"c", "d"}})).value().added(), 1);
  const GraphOptions back = {.min_left = 2, .listing = ListingMode::kBackground};
  ASSERT_TRUE(graph().Alter(ToProto(back), caller_).ok());
  CatchUp();
  EXPECT_EQ(Stats(graph(), caller_).value().bicliques(), 10);
  EXPECT_EQ(Story(InSteps(), 3, "commit7 "), "reset5 commit5 groups6 commit6 reset7 commit7 ");
}

TEST_F(BackgroundTest, ASearchOfARevisionInsideAStepIsBounded) {
  config_.budget.max_groups = 1000;
  CreateWith({.track = {.bicliques = true}});
  ASSERT_TRUE(Apply(test::MakeBatch(test::Crown(44))).ok());
  ASSERT_TRUE(Apply(test::MakeBatch({}, test::Crown(44))).ok());
  CatchUp();
  v1::CountGroupsRequest request;
  request.set_at(1);
  EXPECT_THAT(std::string(CountGroups(graph(), request, caller_).status().message()),
              testing::HasSubstr("passed over that revision, and this search is too large"));
  request.set_limit(5);
  EXPECT_EQ(CountGroups(graph(), request, caller_).value().count(), 5);
}

TEST_F(BackgroundTest, AQueryWaitsForTheWritesBeforeItAndCanBeCancelled) {
  CreateWith({});
  ASSERT_TRUE(Apply(test::MakeBatch(test::Crown(4))).ok());
  Caller leaving;
  const auto count = [&](const Caller& caller) { return CountGroups(graph(), {}, caller); };
  auto left = std::async(std::launch::async, count, std::cref(leaving));
  auto waited = std::async(std::launch::async, count, std::cref(caller_));
  leaving.Cancel();
  EXPECT_TRUE(absl::IsCancelled(left.get().status()));
  EXPECT_EQ(lag(), 1);
  CatchUp();
  EXPECT_EQ(waited.get().value().count(), 14);
}

TEST_F(BackgroundTest, TheHistoryHoldsOnlyNetChangesAndIsTrimmedByWholeSteps) {
  config_.history_bytes = 2000;
  CreateWith({.track = {.bicliques = true}});
  for (int round = 0; round < 20; ++round) {
    ASSERT_TRUE(Apply(test::MakeBatch(test::Crown(10))).ok());
    ASSERT_TRUE(Apply(test::MakeBatch({}, test::Crown(10))).ok());
  }
  CatchUp();
  const storage::GraphRecord caught_up = graph().state()->record;
  EXPECT_EQ(caught_up.history_bytes() - caught_up.past().bytes(), 64);
  for (int step = 0; step < 4; ++step) {
    for (int i = 0; i < 3; ++i) {
      ASSERT_TRUE(Apply(test::MakeBatch(test::Block(40, 40, std::to_string((3 * step) + i)))).ok());
    }
    CatchUp();
  }
  EXPECT_EQ(graph().state()->record.oldest_cursor(), 49);
  EXPECT_EQ(Story(InSteps(), 49, "commit52 "), "groups52 commit52 ");
  EXPECT_TRUE(absl::IsOutOfRange(graph().feed().history().CheckCursor(48, /*of_steps=*/true)));
}

TEST_F(BackgroundTest, ALargeStepIsStoredAheadOfItsCommit) {
  CreateWith({.track = {.bicliques = true}});
  ASSERT_TRUE(Apply(test::MakeBatch(test::Crown(18))).ok());
  CatchUp();
  ASSERT_GT(graph().state()->record.history_bytes(), Database::WriteSet::kStageBytes);
  ASSERT_EQ(Open(), absl::OkStatus());
  const ListingStep step = graph().feed().history().StepOf(1).value();
  EXPECT_EQ(step.record.families(0).added(), (1 << 18) - 2);
  for (uint32_t part = 0; part < PartCount(step.record); ++part) {
    EXPECT_EQ(graph().feed().history().ReadPart(step, part).status(), absl::OkStatus());
  }
  EXPECT_EQ(Stats(graph(), caller_).value().bicliques(), (1 << 18) - 2);
}

}  // namespace
}  // namespace biclique::server

// The library and a real daemon, with restarts, against the oracle.
#include <gmock/gmock.h>

#include <atomic>
#include <map>
#include <random>
#include <thread>

#include "client/client.h"
#include "tests/support/daemon.h"
#include "tests/support/oracle.h"

namespace biclique::client {
namespace {

using test::Daemon;
using test::Eventually;

// In the oracle's form.
oracle::Group Copy(const GroupView& view, Kind kind = Kind::kBipartite) {
  oracle::Group group;
  for (const std::string_view name : view.left) EXPECT_TRUE(group.left.emplace(name).second);
  for (const std::string_view name : view.right) EXPECT_TRUE(group.right.emplace(name).second);
  EXPECT_EQ(group.right.empty(), view.family == Family::kCliques);
  if (kind == Kind::kGeneral && !group.right.empty() && group.right < group.left) {
    std::swap(group.left, group.right);
  }
  return group;
}

oracle::Groups Select(oracle::Groups groups, const GroupFilter& filter, Kind kind) {
  std::erase_if(groups, [&](const oracle::Group& group) {
    const bool clique = group.right.empty();
    const auto has = [&](const oracle::Names& side, const oracle::Names& other, const auto& name) {
      return side.contains(name) || (kind == Kind::kGeneral && other.contains(name));
    };
    bool keep = group.left.size() >= std::max(filter.min_left, filter.min_size) &&
                (clique || group.right.size() >= std::max(filter.min_right, filter.min_size));
    if (filter.family) keep &= clique == (filter.family == Family::kCliques);
    for (const std::string& name : filter.left) keep &= has(group.left, group.right, name);
    for (const std::string& name : filter.right) keep &= has(group.right, group.left, name);
    return !keep;
  });
  return groups;
}

// The groups of every tracked family.
oracle::Groups TrueGroups(const oracle::Edges& edges, const GraphOptions& options) {
  if (options.kind == Kind::kBipartite) {
    return oracle::MaximalBicliques(edges, std::max(options.min_left, 1U),
                                    std::max(options.min_right, 1U));
  }
  oracle::Groups groups;
  if (options.track.cliques) groups = oracle::MaximalCliques(edges, std::max(options.min_size, 2U));
  if (options.track.bicliques) groups.merge(oracle::GeneralBicliques(edges, options.min_size));
  return groups;
}

// A seeded stream of mixed batches, with the true state after each.
struct Script {
  Script(unsigned seed, int count, const GraphOptions& options = {}) : kind(options.kind) {
    static const std::string kNames[] = {"0", "00", "1", "é", "a b", "5", "6", "7", "8"};
    std::mt19937 random(seed);
    for (int i = 0; i < count; ++i) {
      oracle::Edges now = edges.back();
      auto& batch = batches.emplace_back(random() % (i % 7 == 0 ? 40 : 6));
      loops.push_back(0);
      for (EdgeUpdate& update : batch) {
        const std::string& left = kNames[random() % 9];
        const std::string& right = kNames[random() % 7];
        const bool insert = random() % 10 < (i / 20 % 2 == 0 ? 7U : 3U);
        update = {left, right, insert ? Operation::kInsert : Operation::kDelete};
        if (kind == Kind::kGeneral && left == right) {
          ++loops.back();
          continue;
        }
        now.erase({left, right});
        if (insert) now.emplace(left, right);
        if (kind == Kind::kBipartite) continue;
        now.erase({right, left});
        if (insert) now.emplace(right, left);
      }
      groups.push_back(TrueGroups(now, options));
      edges.push_back(std::move(now));
    }
  }

  Kind kind;
  std::vector<std::vector<EdgeUpdate>> batches;
  std::vector<uint64_t> loops;  // By batch.
  // By revision. A general graph has each edge in both directions.
  std::vector<oracle::Edges> edges = std::vector<oracle::Edges>(1);
  std::vector<oracle::Groups> groups = std::vector<oracle::Groups>(1);
};

using Ids = std::map<oracle::Group, std::string>;

void NoteId(Ids& ids, const oracle::Group& group, std::string_view id) {
  EXPECT_EQ(ids.emplace(group, id).first->second, id);
}

// Keeps a copy of the groups from one watch, on its own thread, and checks it at every commit.
class Mirror : public Watcher {
 public:
  Mirror(const Client& client, const Script& script, WatchOptions options)
      : script_(script), options_(std::move(options)) {
    options_.until = script.batches.size();
    thread_ = std::jthread([this, client](const std::stop_token& stop) {
      status_ = client.Watch("g", options_, *this, {.stop = stop});
    });
    EXPECT_TRUE(Eventually([&] { return started_.load(); }));
  }

  void Finish(Ids& ids) {
    thread_.join();
    EXPECT_EQ(status_, absl::OkStatus());
    EXPECT_EQ(revision_, script_.batches.size());
    for (const auto& [group, id] : ids_) NoteId(ids, group, id);
  }

 private:
  oracle::Groups Truth(uint64_t revision) const {
    return Select(script_.groups.at(revision), options_.filter, script_.kind);
  }

  absl::Status OnStart(const Cursor& cursor) override {
    revision_ = cursor.revision;
    groups_ = Truth(revision_);
    started_ = true;
    return absl::OkStatus();
  }

  absl::Status OnSnapshot(uint64_t /*revision*/) override {
    groups_.clear();
    return absl::OkStatus();
  }

  absl::Status OnGroup(uint64_t revision, const GroupView& view) override {
    EXPECT_EQ(options_.level, WatchLevel::kGroups);
    const oracle::Group group = Copy(view, script_.kind);
    NoteId(ids_, group, view.id);
    if (view.fate == Fate::kAdded) {
      EXPECT_TRUE(groups_.insert(group).second);
      EXPECT_TRUE(Truth(revision).contains(group));
    } else {
      EXPECT_EQ(groups_.erase(group), 1U);
      EXPECT_FALSE(Truth(revision).contains(group));
      const oracle::Edges& edges = script_.edges.at(revision);
      EXPECT_EQ(view.fate == Fate::kSubsumed, group.right.empty()
                                                  ? oracle::IsClique(edges, group.left)
                                                  : IsBiclique(edges, group));
    }
    return absl::OkStatus();
  }

  absl::Status OnCommit(const Commit& commit) override {
    const oracle::Groups before = commit.snapshot ? oracle::Groups() : Truth(revision_);
    const oracle::Groups after = Truth(commit.revision);
    EXPECT_TRUE(commit.snapshot || commit.revision == revision_ + 1);
    EXPECT_EQ(commit.added, oracle::Minus(after, before).size());
    EXPECT_EQ(commit.removed, oracle::Minus(before, after).size());
    EXPECT_TRUE(options_.level == WatchLevel::kCounts || groups_ == after)
        << "revision " << commit.revision;
    revision_ = commit.revision;
    return absl::OkStatus();
  }

  const Script& script_;
  WatchOptions options_;
  std::atomic<bool> started_ = false;
  uint64_t revision_ = 0;
  oracle::Groups groups_;
  Ids ids_;
  absl::Status status_;
  std::jthread thread_;
};

void ExpectList(const Client& client, const GroupFilter& filter, const oracle::Groups& all,
                Ids& ids, Kind kind = Kind::kBipartite) {
  oracle::Groups listed;
  const auto summary = client.ListGroups("g", filter, 0, [&](const GroupView& view) {
    EXPECT_TRUE(listed.insert(Copy(view, kind)).second);
    NoteId(ids, Copy(view, kind), view.id);
    return absl::OkStatus();
  });
  ASSERT_OK(summary.status());
  EXPECT_TRUE(listed == Select(all, filter, kind));
  EXPECT_EQ(client.CountGroups("g", filter).value().count, listed.size());
}

// Without `snapshots`, every restart rebuilds the graph from its stored edges.
void ExpectStream(unsigned seed, const GraphOptions& options,
                  const std::vector<GroupFilter>& filters, bool snapshots) {
  const Script script(seed, 60, options);
  const Kind kind = options.kind;
  Daemon daemon({"--snapshot-every", snapshots ? "7" : "1000"});
  const Client client({.address = daemon.address()});
  const Tracked track = client.CreateGraph("g", options).value().options.track;

  std::vector<std::unique_ptr<Mirror>> mirrors;
  const auto watch = [&](const WatchOptions& how) {
    mirrors.push_back(std::make_unique<Mirror>(client, script, how));
  };
  Ids ids;
  for (size_t i = 0; i < script.batches.size(); ++i) {
    SCOPED_TRACE(i);
    for (const GroupFilter& filter : filters) {
      if (i == 0) watch({.filter = filter});
      if (i == 10) watch({.filter = filter, .level = WatchLevel::kCounts});
      if (i == 21) watch({.start = FromSnapshot(), .filter = filter});
      if (i == 50) watch({.start = Cursor{5}, .filter = filter});
    }
    const BatchOptions once = {.id = "batch " + std::to_string(i), .expected_revision = i};
    const auto result = client.Apply("g", script.batches[i], once);
    ASSERT_OK(result.status());
    EXPECT_EQ(result->revision, i + 1);
    EXPECT_EQ(result->added, oracle::Minus(script.groups[i + 1], script.groups[i]).size());
    EXPECT_EQ(result->removed, oracle::Minus(script.groups[i], script.groups[i + 1]).size());
    EXPECT_EQ(result->loops_dropped, script.loops[i]);
    if (i % 11 == 10) {
      daemon.Restart(i % 2 == 0 || !snapshots ? SIGKILL : SIGTERM);
      const BatchResult again = client.Apply("g", script.batches[i], once).value();
      EXPECT_TRUE(again.duplicate);
      EXPECT_EQ(again.added, result->added);
      EXPECT_EQ(again.loops_dropped, script.loops[i]);
    }
    const oracle::Groups& all = script.groups[i + 1];
    for (GroupFilter filter : filters) {
      if (!filter.family && track.cliques && track.bicliques) filter.family = Family::kCliques;
      ExpectList(client, filter, all, ids, kind);
    }
    const auto count = [&](bool tracked, Family family) {
      return tracked ? std::optional<uint64_t>(Select(all, {.family = family}, kind).size())
                     : std::nullopt;
    };
    const GraphStats stats = client.GetStats("g").value();
    EXPECT_EQ(stats.edges * (kind == Kind::kGeneral ? 2 : 1), script.edges[i + 1].size());
    EXPECT_EQ(stats.bicliques, count(track.bicliques, Family::kBicliques));
    EXPECT_EQ(stats.cliques, count(track.cliques, Family::kCliques));
  }
  for (const auto& mirror : mirrors) mirror->Finish(ids);
  std::set<std::string> distinct;
  for (const auto& [group, id] : ids) EXPECT_TRUE(distinct.insert(id).second);
  EXPECT_TRUE(client.Verify("g").value().equal);
}

class RandomStream : public testing::TestWithParam<unsigned> {};

TEST_P(RandomStream, EqualsTheOracleAfterEveryBatchAcrossRestarts) {
  const unsigned seed = GetParam();
  ExpectStream(
      seed, {.min_left = 1 + seed % 2, .min_right = 1 + seed / 2 % 3},
      {{}, {.min_left = 3, .min_right = 2}, {.left = {"é"}}, {.left = {"0", "1"}, .right = {"00"}}},
      /*snapshots=*/true);
}

// Seeds take turns at cliques, bicliques and both.
TEST_P(RandomStream, OfAGeneralGraphEqualsTheOracleToo) {
  const unsigned seed = GetParam();
  const Tracked track = {.bicliques = seed % 3 != 0, .cliques = seed % 3 != 1};
  const uint32_t min_size = seed < 3 ? 1 : track.bicliques ? 2 : 3;
  std::vector<GroupFilter> filters = {
      {}, {.min_size = 3}, {.right = {"é"}}, {.left = {"0", "1"}, .right = {"00"}}};
  if (track.bicliques && track.cliques) {
    filters.push_back({.family = Family::kBicliques});
    filters.push_back({.family = Family::kCliques, .left = {"5"}});
  }
  ExpectStream(seed, {.kind = Kind::kGeneral, .track = track, .min_size = min_size}, filters,
               /*snapshots=*/seed % 2 == 0);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomStream, testing::Range(0U, 6U));

TEST(Pipeline, AppliesEachBatchOnceThoughTheDaemonIsKilled) {
  const Script script(9, 900);
  Daemon daemon({"--snapshot-every", "50"});
  const Client client({.address = daemon.address()});
  ASSERT_OK(client.CreateGraph("g").status());
  Mirror mirror(client, script, {});
  uint64_t confirmed = 0;
  const auto writer = client.NewBatchWriter(
      "g", [&](const BatchResult& result) { EXPECT_EQ(result.revision, ++confirmed); });
  for (size_t i = 0; i < script.batches.size(); ++i) {
    ASSERT_OK(writer->Write(script.batches[i], {}));
    if (i % 170 == 169) daemon.Restart(i % 340 == 169 ? SIGKILL : SIGTERM);
  }
  ASSERT_OK(writer->Flush());
  EXPECT_EQ(client.GetStats("g").value().revision, script.batches.size());
  Ids ids;
  mirror.Finish(ids);
}

TEST(LargeGroup, ArrivesWholeThoughItExceedsAMessage) {
  const Daemon daemon;
  const Client client({.address = daemon.address()});
  ASSERT_OK(client.CreateGraph("g").status());
  oracle::Group star = {{}, {"hub"}};
  for (int i = 0; i < 25'000; ++i) star.left.insert(std::to_string(i) + std::string(200, 'x'));
  std::vector<EdgeUpdate> edges;
  for (const std::string& name : star.left) edges.push_back({name, "hub"});
  std::span<const EdgeUpdate> rest = edges;
  ASSERT_OK(client.Load("g", [&] { return std::exchange(rest, {}); }).status());
  Ids ids;
  ExpectList(client, {}, {star}, ids);

  const EdgeUpdate one_more[] = {{"last", "hub"}};
  ASSERT_OK(client.Apply("g", one_more).status());
  struct Sizes : Watcher {
    absl::Status OnGroup(uint64_t /*revision*/, const GroupView& group) override {
      EXPECT_TRUE(by_fate.emplace(group.fate, Copy(group).left.size()).second);
      return absl::OkStatus();
    }
    std::map<Fate, size_t> by_fate;
  } sizes;
  ASSERT_OK(client.Watch("g", {.start = Cursor{1}, .until = 2}, sizes));
  EXPECT_EQ(sizes.by_fate,
            (std::map<Fate, size_t>{{Fate::kAdded, 25'001}, {Fate::kSubsumed, 25'000}}));
}

TEST(Calls, EndOnCancellationAndWorkOnceTheDaemonIsBack) {
  Daemon daemon;
  daemon.Stop();
  const Client client({.address = daemon.address()});
  EXPECT_TRUE(absl::IsUnavailable(client.ListGraphs().status()));
  daemon.Start();
  ASSERT_OK(client.CreateGraph("g").status());
  daemon.Restart();
  ASSERT_OK(client.CreateGraph("h").status());

  struct Stopper : Watcher {
    absl::Status OnIdle() override {
      source.request_stop();
      return absl::OkStatus();
    }
    std::stop_source source;
  } stopper;
  EXPECT_TRUE(
      absl::IsCancelled(client.Watch("g", {}, stopper, {.stop = stopper.source.get_token()})));
}

}  // namespace
}  // namespace biclique::client

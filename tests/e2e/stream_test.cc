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

#define ASSERT_OK(status) ASSERT_EQ(status, absl::OkStatus())

oracle::Group Copy(const GroupView& view) {
  oracle::Group group;
  for (const std::string_view name : view.left) EXPECT_TRUE(group.left.emplace(name).second);
  for (const std::string_view name : view.right) EXPECT_TRUE(group.right.emplace(name).second);
  return group;
}

oracle::Groups Select(oracle::Groups groups, const GroupFilter& filter) {
  std::erase_if(groups, [&](const oracle::Group& group) {
    bool keep = group.left.size() >= filter.min_left && group.right.size() >= filter.min_right;
    for (const std::string& name : filter.left) keep &= group.left.contains(name);
    for (const std::string& name : filter.right) keep &= group.right.contains(name);
    return !keep;
  });
  return groups;
}

// A seeded stream of mixed batches, with the true state after each.
struct Script {
  Script(unsigned seed, int count, const GraphOptions& options = {}) {
    static const std::string kNames[] = {"0", "00", "1", "é", "a b", "5", "6", "7", "8"};
    std::mt19937 random(seed);
    for (int i = 0; i < count; ++i) {
      oracle::Edges now = edges.back();
      auto& batch = batches.emplace_back(random() % (i % 7 == 0 ? 40 : 6));
      for (EdgeUpdate& update : batch) {
        const std::string& left = kNames[random() % 9];
        const std::string& right = kNames[random() % 7];
        const bool insert = random() % 10 < (i / 20 % 2 == 0 ? 7U : 3U);
        update = {left, right, insert ? Operation::kInsert : Operation::kDelete};
        now.erase({left, right});
        if (insert) now.emplace(left, right);
      }
      groups.push_back(oracle::MaximalBicliques(now, std::max(options.min_left, 1U),
                                                std::max(options.min_right, 1U)));
      edges.push_back(std::move(now));
    }
  }

  std::vector<std::vector<EdgeUpdate>> batches;
  // By revision.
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
    return Select(script_.groups.at(revision), options_.filter);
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
    const oracle::Group group = Copy(view);
    NoteId(ids_, group, view.id);
    if (view.fate == Fate::kAdded) {
      EXPECT_TRUE(groups_.insert(group).second);
      EXPECT_TRUE(Truth(revision).contains(group));
    } else {
      EXPECT_EQ(groups_.erase(group), 1U);
      EXPECT_FALSE(Truth(revision).contains(group));
      EXPECT_EQ(view.fate == Fate::kSubsumed, IsBiclique(script_.edges.at(revision), group));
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
                Ids& ids) {
  oracle::Groups listed;
  const auto summary = client.ListGroups("g", filter, 0, [&](const GroupView& view) {
    EXPECT_TRUE(listed.insert(Copy(view)).second);
    NoteId(ids, Copy(view), view.id);
    return absl::OkStatus();
  });
  ASSERT_OK(summary.status());
  EXPECT_TRUE(listed == Select(all, filter));
  EXPECT_EQ(client.CountGroups("g", filter).value().count, listed.size());
}

class RandomStream : public testing::TestWithParam<unsigned> {};

TEST_P(RandomStream, EqualsTheOracleAfterEveryBatchAcrossRestarts) {
  const unsigned seed = GetParam();
  const GraphOptions options = {.min_left = 1 + seed % 2, .min_right = 1 + seed / 2 % 3};
  const Script script(seed, 60, options);
  Daemon daemon({"--snapshot-every", "7"});
  const Client client({.address = daemon.address()});
  ASSERT_OK(client.CreateGraph("g", options).status());

  const GroupFilter filters[] = {
      {}, {.min_left = 3, .min_right = 2}, {.left = {"é"}}, {.left = {"0", "1"}, .right = {"00"}}};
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
    if (i % 11 == 10) {
      daemon.Restart(i % 2 == 0 ? SIGKILL : SIGTERM);
      const BatchResult again = client.Apply("g", script.batches[i], once).value();
      EXPECT_TRUE(again.duplicate);
      EXPECT_EQ(again.added, result->added);
    }
    for (const GroupFilter& filter : filters) ExpectList(client, filter, script.groups[i + 1], ids);
    const GraphStats stats = client.GetStats("g").value();
    EXPECT_EQ(stats.edges, script.edges[i + 1].size());
    EXPECT_EQ(stats.bicliques, script.groups[i + 1].size());
  }
  for (const auto& mirror : mirrors) mirror->Finish(ids);
  std::set<std::string> distinct;
  for (const auto& [group, id] : ids) EXPECT_TRUE(distinct.insert(id).second);
  EXPECT_TRUE(client.Verify("g").value().equal);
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

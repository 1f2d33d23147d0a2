// The cores and the maximum through the library and a real daemon, against the oracle.
#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <random>

#include "client/client.h"
#include "tests/support/daemon.h"
#include "tests/support/oracle.h"
#include "tests/support/sanitizer.h"

namespace biclique::client {
namespace {

using test::Daemon;

constexpr uint32_t kLefts = 8;
constexpr uint32_t kRights = 6;

oracle::Group Copy(const NamedBiclique& biclique) {
  oracle::Group group = {{biclique.left.begin(), biclique.left.end()},
                         {biclique.right.begin(), biclique.right.end()}};
  EXPECT_EQ(group.left.size() * group.right.size(), biclique.edges());
  return group;
}

uint64_t EdgesOf(const Largest& largest) {
  return largest.bicliques.empty() ? 0 : largest.bicliques[0].edges();
}

// Expects `found` to be the `top` largest of `candidates`, with ties broken in any way.
void ExpectLargest(const Largest& found, oracle::Groups candidates, size_t top) {
  std::vector<uint64_t> expected;
  for (const oracle::Group& group : candidates) {
    expected.push_back(group.left.size() * group.right.size());
  }
  std::sort(expected.rbegin(), expected.rend());
  expected.resize(std::min(top, expected.size()));
  std::vector<uint64_t> sizes;
  for (const NamedBiclique& biclique : found.bicliques) {
    sizes.push_back(biclique.edges());
    EXPECT_EQ(candidates.erase(Copy(biclique)), 1U);
  }
  EXPECT_EQ(sizes, expected);
  EXPECT_TRUE(found.exact);
  EXPECT_EQ(found.upper_bound, EdgesOf(found));
}

void ExpectSearches(const Client& client, const oracle::Edges& edges) {
  const MaximumQuery queries[] = {{.min_left = 1, .min_right = 1},
                                  {.min_left = 3, .min_right = 2},
                                  {.min_left = 2, .min_right = 4},
                                  {.min_left = 1, .min_right = 2, .top = 4},
                                  {.min_left = 2, .min_right = 1, .top = 2, .left = {"1"}}};
  for (MaximumQuery query : queries) {
    oracle::Groups all = oracle::MaximalBicliques(edges, query.min_left, query.min_right);
    for (const std::string& name : query.left) {
      std::erase_if(all, [&](const oracle::Group& group) { return !group.left.contains(name); });
    }
    query.wait_for_exact = true;
    ExpectLargest(client.GetMaximum("g", query).value(), all, query.top);
  }
}

// Compares every core, and the core numbers of the vertex `name` on each side.
void ExpectCores(const Client& client, const oracle::Edges& edges, const std::string& name) {
  BySide<std::vector<CoreBounds>> numbers;
  for (const Side side : kSides) {
    const auto found = client.GetCoreNumbers("g", side, name);
    EXPECT_TRUE(found.ok() || absl::IsNotFound(found.status())) << found.status();
    if (found.ok()) numbers[side] = found->cores;
  }
  uint32_t degeneracy = 0;
  for (uint32_t alpha = 1; alpha <= kRights + 1; ++alpha) {
    for (uint32_t beta = 1; beta <= kLefts + 1; ++beta) {
      const oracle::Group expected = oracle::Core(edges, alpha, beta);
      oracle::Group core;
      const auto summary =
          client.GetCore("g", {alpha, beta}, [&](Side side, std::string_view member) {
            EXPECT_TRUE((side == Side::kLeft ? core.left : core.right).emplace(member).second);
            return absl::OkStatus();
          });
      ASSERT_OK(summary.status());
      EXPECT_TRUE(core == expected) << alpha << "," << beta;
      const auto covers = [&](CoreBounds b) { return b.alpha >= alpha && b.beta >= beta; };
      EXPECT_EQ(std::ranges::any_of(numbers.left(), covers), expected.left.contains(name));
      EXPECT_EQ(std::ranges::any_of(numbers.right(), covers), expected.right.contains(name));
      if (alpha == beta && !expected.left.empty()) degeneracy = alpha;
    }
  }
  EXPECT_EQ(client.GetStats("g").value().degeneracy, degeneracy);
}

// The maximum that a watch implies for each revision.
struct MaximumLog : Watcher {
  absl::Status OnMaximum(const Maximum& maximum, bool /*standalone*/) override {
    current = maximum;
    return absl::OkStatus();
  }
  absl::Status OnCommit(const Commit& commit) override {
    by_revision[commit.revision] = current;
    return absl::OkStatus();
  }
  Largest current;
  std::map<uint64_t, Largest> by_revision;
};

// Odd seeds leave the bicliques untracked. Seeds from 4 on allow a batch next to no search.
class DenseStream : public testing::TestWithParam<unsigned> {};

TEST_P(DenseStream, EqualsTheOracleAfterEveryBatchAcrossRestarts) {
  const unsigned seed = GetParam();
  const bool starved = seed >= 4;
  const GraphOptions options = {
      .track = {.bicliques = seed % 2 == 0, .cores = true, .maximum = true},
      .min_left = 1 + seed % 3,
      .min_right = 1 + seed / 2 % 3};
  Daemon daemon({"--snapshot-every", "5", "--max-search-work", starved ? "1" : "1000000000"});
  const Client client({.address = daemon.address()});
  ASSERT_OK(client.CreateGraph("g", options).status());

  const std::string names[kLefts] = {"0", "1", "2", "3", "4", "5", "6", "7"};
  std::mt19937 random(seed);
  oracle::Edges edges;
  std::vector<oracle::Groups> truth(1);
  Maximum maximum;
  for (unsigned i = 0; i < 40; ++i) {
    SCOPED_TRACE(i);
    std::vector<EdgeUpdate> batch;
    // Every other stretch of batches keeps breaking the current maximum.
    if (i / 10 % 2 == 1 && !maximum.bicliques.empty()) {
      const NamedBiclique& target = maximum.bicliques[0];
      batch.push_back({target.left[random() % target.left.size()],
                       target.right[random() % target.right.size()], Operation::kDelete});
    } else {
      batch.resize(1 + random() % (i % 5 == 0 ? 40 : 4));
      for (EdgeUpdate& update : batch) {
        update = {names[random() % kLefts], names[random() % kRights],
                  random() % 5 == 0 ? Operation::kDelete : Operation::kInsert};
      }
    }
    for (const EdgeUpdate& update : batch) {
      edges.erase({std::string(update.left), std::string(update.right)});
      if (update.operation == Operation::kInsert) edges.emplace(update.left, update.right);
    }
    ASSERT_OK(client.Apply("g", batch).status());
    if (i % 9 == 8) daemon.Restart(i % 2 == 0 ? SIGKILL : SIGTERM);

    truth.push_back(oracle::MaximalBicliques(edges, options.min_left, options.min_right));
    maximum = client.GetMaximum("g", {.wait_for_exact = starved}).value();
    EXPECT_EQ(maximum.revision, i + 1);
    ExpectLargest(maximum, truth.back(), 1);
    EXPECT_EQ(client.GetStats("g").value().maximum.value_or(MaximumSummary()).edges,
              EdgesOf(maximum));
    ExpectSearches(client, edges);
    ExpectCores(client, edges, names[i % kRights]);
  }
  const Verdict verdict = client.Verify("g").value();
  EXPECT_TRUE(verdict.equal);
  EXPECT_EQ(verdict.checks.size(), options.track.bicliques ? 3U : 2U);

  for (const WatchLevel level : {WatchLevel::kGroups, WatchLevel::kMaximum}) {
    MaximumLog log;
    ASSERT_OK(
        client.Watch("g", {.start = Cursor{0}, .level = level, .until = truth.size() - 1}, log));
    ASSERT_EQ(log.by_revision.size(), truth.size() - 1);
    for (const auto& [revision, seen] : log.by_revision) {
      SCOPED_TRACE(revision);
      if (seen.exact || !starved) ExpectLargest(seen, truth[revision], 1);
      for (const oracle::Group& group : truth[revision]) {
        EXPECT_LE(group.left.size() * group.right.size(), seen.upper_bound);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, DenseStream, testing::Range(0U, test::kSanitized ? 2U : 6U));

TEST(LargeAnswers, ArriveWholeThoughTheyExceedAMessage) {
  const Daemon daemon;
  const Client client({.address = daemon.address()});
  ASSERT_OK(client.CreateGraph("g").status());
  oracle::Group star = {{}, {"hub"}};
  for (int i = 0; i < 25'000; ++i) star.left.insert(std::to_string(i) + std::string(200, 'x'));
  std::vector<EdgeUpdate> edges;
  for (const std::string& name : star.left) edges.push_back({name, "hub"});
  std::span<const EdgeUpdate> rest = edges;
  ASSERT_OK(client.Load("g", [&] { return std::exchange(rest, {}); }).status());

  ExpectLargest(client.GetMaximum("g").value(), {star}, 1);
  for (const WatchOptions& from : {WatchOptions{.start = Cursor{0}, .until = 1},
                                   WatchOptions{.start = FromSnapshot(), .until = 1}}) {
    MaximumLog log;
    ASSERT_OK(client.Watch("g", from, log));
    ExpectLargest(log.by_revision.at(1), {star}, 1);
  }
  oracle::Group core;
  ASSERT_OK(client
                .GetCore("g", {1, 2},
                         [&](Side side, std::string_view name) {
                           EXPECT_TRUE(core.right.empty());
                           (side == Side::kLeft ? core.left : core.right).emplace(name);
                           return absl::OkStatus();
                         })
                .status());
  EXPECT_TRUE(core == star);
  EXPECT_TRUE(absl::IsInvalidArgument(client.CountCore("g", {0, 1}).status()));
}

TEST(WaitingMaximum, TellsItsProgressWhileTheCallWaits) {
  const Daemon daemon({"--max-search-work=1000"});
  const Client client({.address = daemon.address()});
  ASSERT_TRUE(client.CreateGraph("g", {.track = {.maximum = true}}).ok());
  std::vector<std::string> names;
  std::vector<EdgeUpdate> edges;
  std::mt19937 random(1);
  names.reserve(150);
  for (int i = 0; i < 150; ++i) names.push_back(std::to_string(i));
  for (int i = 0; i < 150 * 150; ++i) {
    if (random() % 5 != 0) edges.push_back({names[i / 150], names[i % 150]});
  }
  ASSERT_TRUE(client.Apply("g", edges).ok());
  // The graph's own maximum, and a search for other sizes.
  for (const uint32_t min_left : {0, 3}) {
    const std::stop_source stop;
    const auto note = [source = stop](uint64_t best, uint64_t upper_bound) mutable {
      EXPECT_LT(best, upper_bound);
      EXPECT_LE(upper_bound, 150U * 150);
      source.request_stop();
    };
    const MaximumQuery query = {.min_left = min_left, .wait_for_exact = true, .on_progress = note};
    EXPECT_TRUE(
        absl::IsCancelled(client.GetMaximum("g", query, {.stop = stop.get_token()}).status()));
  }
}

}  // namespace
}  // namespace biclique::client

// Covers, against a search through all choices of maximal bicliques.
#include <gtest/gtest.h>

#include <bitset>

#include "absl/strings/str_cat.h"
#include "core/cover/set_cover.h"
#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

using Bits = std::bitset<256>;

// Whether `most` of the sets have all of `open`.
bool CanCover(const std::vector<Bits>& sets, const Bits& open, size_t most) {
  if (open.none() || most == 0) return open.none();
  std::vector<Bits> choices = sets;
  for (size_t i = 0; i < open.size(); ++i) {
    if (!open[i]) continue;
    std::vector<Bits> holders;
    std::ranges::copy_if(sets, std::back_inserter(holders),
                         [&](const Bits& set) { return set[i]; });
    if (holders.size() < choices.size()) choices = holders;
  }
  return std::ranges::any_of(
      choices, [&](const Bits& set) { return CanCover(sets, open & ~set, most - 1); });
}

Bits Union(const std::vector<Bits>& sets) {
  Bits all;
  for (const Bits& set : sets) all |= set;
  return all;
}

size_t Fewest(const std::vector<Bits>& sets) {
  size_t fewest = 0;
  while (!CanCover(sets, Union(sets), fewest)) ++fewest;
  return fewest;
}

// A random graph in which some vertices have the same neighbours, and some have lost all.
class RandomCover {
 public:
  explicit RandomCover(uint32_t seed) : random_(seed) {
    const uint32_t percent = 25 + (random_() % 55);
    const uint32_t rows = 2 + (random_() % 7);
    const uint32_t columns = 2 + (random_() % 7);
    Batch batch = {{"gone", "0"}, {"0", "gone"}};
    for (uint32_t i = 0; i < rows * columns; ++i) {
      if (random_() % 100 >= percent) continue;
      const std::string left = absl::StrCat(i / columns);
      const std::string right = absl::StrCat(i % columns);
      for (const std::string& row : {left, i / columns % 4 == 0 ? left + "'" : left}) {
        batch.push_back({row, right});
        if (i % columns == 1) batch.push_back({row, right + "'"});
      }
    }
    harness_.Apply(batch);
    harness_.Apply({{"gone", "0", Operation::kDelete}, {"0", "gone", Operation::kDelete}});
    if (seed % 2 == 0) {
      query.min_left = 1 + (random_() % 3);
      query.min_right = 1 + (random_() % 3);
    }
    for (const oracle::Group& group : oracle::MaximalBicliques(
             edges(), std::max(query.min_left, 1U), std::max(query.min_right, 1U)))
      all.push_back(BitsOf(group));
  }

  const oracle::Edges& edges() const { return harness_.edges(); }
  FrozenGraph graph() { return harness_.engine().Freeze(); }

  // Checks what holds for every cover, and keeps the groups in `found`.
  CoverTotal Find(const Execution& execution = {}) {
    found.clear();
    const auto keep = [&](const CoverGroup& one) {
      const oracle::Group group = {{one.left.begin(), one.left.end()},
                                   {one.right.begin(), one.right.end()}};
      EXPECT_TRUE(oracle::IsBiclique(edges(), group));
      EXPECT_TRUE(std::ranges::is_sorted(one.left) && std::ranges::is_sorted(one.right));
      EXPECT_TRUE(group.left.size() >= query.min_left && group.right.size() >= query.min_right);
      EXPECT_EQ(one.new_edges, (BitsOf(group) & ~Union(found)).count());
      EXPECT_GT(one.new_edges, 0U);
      found.push_back(BitsOf(group));
      return absl::OkStatus();
    };
    const CoverTotal total = graph().FindCover(query, execution, keep).value();
    EXPECT_EQ(total.groups, found.size());
    EXPECT_EQ(total.covered, Union(found).count());
    EXPECT_EQ(total.edges, edges().size());
    if (total.uncoverable) {
      EXPECT_EQ(*total.uncoverable, edges().size() - Union(all).count());
    }
    return total;
  }

  CoverQuery query;
  std::vector<Bits> all;
  std::vector<Bits> found;

 private:
  Bits BitsOf(const oracle::Group& group) const {
    Bits bits;
    size_t i = 0;
    for (const auto& [left, right] : edges())
      bits[i++] = group.left.contains(left) && group.right.contains(right);
    return bits;
  }

  std::mt19937 random_;
  Harness harness_{{.track = {.cores = true}}};
};

TEST(CoverTest, AWholeCoverIsTheSmallest) {
  for (const uint32_t seed : Seeds(300)) {
    SCOPED_TRACE(seed);
    RandomCover cover(seed);
    const CoverTotal total = cover.Find();
    EXPECT_EQ(Union(cover.found), Union(cover.all));
    EXPECT_EQ(total.groups, Fewest(cover.all));
    EXPECT_TRUE(total.exact());
    EXPECT_EQ(total.uncoverable.has_value(), cover.query.min_left > 1 || cover.query.min_right > 1);
  }
}

TEST(CoverTest, WithLittleWorkACoverIsStillWholeAndItsBoundHolds) {
  int inexact = 0;
  for (const uint32_t seed : Seeds(200)) {
    RandomCover cover(seed);
    const size_t fewest = Fewest(cover.all);
    for (const uint64_t work : {0, 300, 3000, 30'000}) {
      SCOPED_TRACE(absl::StrCat(seed, " ", work));
      cover.query.max_search_work = work;
      const CoverTotal total = cover.Find();
      EXPECT_FALSE(total.truncated);
      EXPECT_EQ(Union(cover.found), Union(cover.all));
      EXPECT_LE(total.lower_bound.value(), fewest);
      inexact += total.exact() ? 0 : 1;
    }
  }
  EXPECT_GT(inexact, 0);
}

TEST(CoverTest, EachOfTheTopGroupsAddsAsManyEdgesAsAnyCould) {
  for (const uint32_t seed : Seeds(200)) {
    SCOPED_TRACE(seed);
    RandomCover cover(seed);
    if (seed % 3 == 0) {
      cover.query.share = 0.7;
    } else {
      cover.query.top = 1 + (seed % 5);
    }
    const CoverTotal total = cover.Find();
    EXPECT_FALSE(total.lower_bound.has_value());
    Bits covered;
    for (const Bits& group : cover.found) {
      EXPECT_TRUE(cover.query.top > 0 || covered.count() * 10 < total.edges * 7);
      for (const Bits& other : cover.all)
        EXPECT_LE((other & ~covered).count(), (group & ~covered).count());
      covered |= group;
    }
    EXPECT_TRUE(covered == Union(cover.all) ||
                (cover.query.top > 0 ? total.groups == cover.query.top
                                     : total.covered * 10 >= total.edges * 7));
  }
}

TEST(CoverTest, AGraphWithTooManyBicliquesIsCovered) {
  Harness harness({.track = {.cores = true}});
  harness.Load(Crown(40));
  const FrozenGraph graph = harness.engine().Freeze();
  const auto check = [&](const CoverGroup& one) {
    EXPECT_TRUE(oracle::IsBiclique(harness.edges(), {{one.left.begin(), one.left.end()},
                                                     {one.right.begin(), one.right.end()}}));
    return absl::OkStatus();
  };
  EXPECT_EQ(graph.FindCover({.top = 2}, {}, check).value().covered, 2U * 20 * 20);
  const CoverTotal whole = graph.FindCover({.max_search_work = 200'000'000}, {}, check).value();
  EXPECT_EQ(whole.covered, 40U * 39);
  // The fewest is the least k for which k choose k/2 reaches 40.
  EXPECT_GE(whole.groups, 8U);
  EXPECT_LE(whole.groups, 12U);
  EXPECT_LE(whole.lower_bound.value(), 8U);
}

TEST(CoverTest, ADeadlineGivesWhatThereIsAndOtherReasonsEndTheQuery) {
  Harness harness({.track = {.cores = true}});
  harness.Load(Crown(300));
  const FrozenGraph graph = harness.engine().Freeze();
  const auto pass = [](const CoverGroup&) { return absl::OkStatus(); };
  const Execution late = {.interrupt = [] { return absl::DeadlineExceededError(""); }};
  EXPECT_TRUE(graph.FindCover({.top = 9}, late, pass).value().truncated);
  EXPECT_EQ(graph.FindCover({}, late, pass).value().covered, 300U * 299);
  const Execution gone = {.interrupt = [] { return absl::CancelledError(); }};
  for (const uint64_t top : {0, 9})
    EXPECT_TRUE(absl::IsCancelled(graph.FindCover({.top = top}, gone, pass).status()));
}

TEST(CoverTest, SetCoversThatNeedBranchingAreTheSmallest) {
  for (const uint32_t seed : Seeds(60)) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    cover::Lists lists(30);
    std::vector<Bits> sets(lists.size());
    for (uint32_t i = 0; i < lists.size() * 28; ++i) {
      if (random() % 6 != 0) continue;
      lists[i / 28].push_back(i % 28);
      sets[i / 28].set(i % 28);
    }
    const size_t fewest = Fewest(sets);
    for (const uint64_t work :
         {uint64_t{20'000}, uint64_t{300'000}, Budget::Unlimited().max_work}) {
      const Execution execution;
      Meter meter(execution, work);
      const cover::SetCover cover = cover::SolveSetCover(lists, 28, meter).value();
      Bits covered;
      for (const uint32_t set : cover.chosen) covered |= sets[set];
      EXPECT_EQ(covered, Union(sets));
      EXPECT_LE(cover.lower_bound, fewest);
      EXPECT_TRUE(meter.stopped() || cover.chosen.size() == cover.lower_bound);
    }
  }
}

}  // namespace
}  // namespace biclique::testing

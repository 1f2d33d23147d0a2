// Net watches, shapes and watch lists, through a real daemon.
#include <gtest/gtest.h>

#include <deque>
#include <map>
#include <thread>

#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "tests/e2e/service.h"
#include "tests/support/past_model.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {
namespace {

using client::Fate;
using client::GroupFilter;

// A group as a subscriber knows it. A side that is omitted has only its size.
struct Known {
  oracle::Group members;
  std::array<size_t, 2> sizes;
  friend auto operator<=>(const Known&, const Known&) = default;
};
using KnownGroups = std::multiset<Known>;

oracle::Names& SideOf(oracle::Group& group, Side side) {
  return side == Side::kLeft ? group.left : group.right;
}

// Applies changes to a copy, and expects each to fit it.
class Copy {
 public:
  void Apply(const client::GroupView& view) {
    Known group = {{{view.left.begin(), view.left.end()}, {view.right.begin(), view.right.end()}},
                   {view.size(Side::kLeft), view.size(Side::kRight)}};
    const std::string id(view.id);
    EXPECT_TRUE(!view.shape.by || touched_.insert(id).second) << "a key comes twice in one step";
    ASSERT_EQ(groups_.contains(id), view.fate != Fate::kAdded);
    if (view.fate == Fate::kChanged) {
      const Side other = Opposite(view.shape.by.value());
      oracle::Names members = SideOf(groups_[id].members, other);
      for (const std::string_view name : view.departed)
        EXPECT_EQ(members.erase(std::string(name)), 1);
      for (const std::string_view name : view[other]) EXPECT_TRUE(members.emplace(name).second);
      SideOf(group.members, other) = members;
    }
    if (view.fate == Fate::kAdded || view.fate == Fate::kChanged) {
      groups_[id] = group;
    } else {
      groups_.erase(id);
    }
  }

  KnownGroups Commit() {
    touched_.clear();
    KnownGroups all;
    for (const auto& [id, group] : groups_) all.insert(group);
    return all;
  }

 private:
  std::map<std::string, Known> groups_;
  std::set<std::string> touched_;
};

// Notes its copy at each commit.
class Mirror final : public client::Watcher {
 public:
  struct State {
    uint64_t revision;
    EffectiveSizes sizes;
    KnownGroups groups;
  };

  absl::Status OnSnapshotAt(const client::Cursor& at) override {
    copy_ = {};
    counts_ = {};
    sizes_ = at.effective.value();
    ++snapshots;
    return absl::OkStatus();
  }
  absl::Status OnGroup(uint64_t, const client::GroupView& group) override {
    copy_.Apply(group);
    ++counts_[group.fate == Fate::kAdded ? 0 : group.fate == Fate::kChanged ? 2 : 1];
    return absl::OkStatus();
  }
  absl::Status OnCommit(const client::Commit& commit) override {
    EXPECT_EQ(std::exchange(counts_, {}),
              (std::array{commit.added, commit.removed, commit.changed.value_or(0)}));
    sizes_ = commit.effective.value_or(sizes_);
    states.push_back({commit.revision, sizes_, copy_.Commit()});
    return absl::OkStatus();
  }
  absl::Status OnCursor(const client::Cursor& at) override {
    cursor = at;
    return absl::OkStatus();
  }

  std::vector<State> states;
  client::Cursor cursor;
  int snapshots = 0;

 private:
  Copy copy_;
  std::array<uint64_t, 3> counts_ = {};
  EffectiveSizes sizes_;
};

class SubscribingTest : public testing::TestWithParam<GraphOptions> {
 protected:
  static constexpr uint64_t kLast = kSanitized ? 40 : 100;

  std::vector<GroupFilter> Filters() const {
    const VertexNames some = {{{{"2", "5", "5", "9", "nobody"}, {"7", "12"}}}};
    const VertexNames others = {{{{"4", "10"}, {"5"}}}};
    const std::vector<GroupFilter> selections = {
        {},
        {.any = some},
        {.without = others},
        {.left = {"6"}, .any = VertexNames{{{{}, {"3", "7"}}}}},
        {.min_left = general_ ? 0U : 2U,
         .min_size = general_ ? 2U : 0U,
         .any = some,
         .without = others},
        {.any = VertexNames()}};
    const std::vector<std::optional<Side>> sides = {std::nullopt, Side::kLeft, Side::kRight};
    std::vector<GroupFilter> filters;
    for (GroupFilter filter : selections) {
      for (size_t i = 0; i < (general_ ? 2 : 9); ++i) {
        if (general_) filter.family = i == 0 ? Family::kCliques : Family::kBicliques;
        if (!general_) filter.shape = {sides[i / 3], sides[i % 3]};
        filters.push_back(filter);
      }
    }
    return filters;
  }

  KnownGroups Expected(uint64_t revision, const EffectiveSizes& sizes, const GroupFilter& filter) {
    const Family family = filter.family.value_or(Family::kBicliques);
    const auto [all, fresh] =
        truth_.try_emplace({revision, sizes.min_left, sizes.min_right, sizes.min_size, family});
    if (fresh) all->second = model_.GroupsAt(revision, family, sizes);
    KnownGroups expected;
    for (oracle::Group group : all->second) {
      const auto hits = [&](const VertexNames& names) {
        size_t count = 0;
        for (const Side side : kSides) {
          for (const std::string& name : names[side]) {
            count += SideOf(group, side).count(name) +
                     (general_ ? SideOf(group, Opposite(side)).count(name) : 0);
          }
        }
        return count;
      };
      const std::array totals = {group.left.size(), group.right.size()};
      if ((filter.any && hits(*filter.any) == 0) || hits(filter.without) > 0 ||
          hits({filter.left, {}}) < filter.left.size() ||
          totals[0] < std::max(filter.min_left, filter.min_size) ||
          (totals[1] > 0 && totals[1] < filter.min_size)) {
        continue;
      }
      if (filter.shape.omit) SideOf(group, *filter.shape.omit).clear();
      expected.insert({group, totals});
    }
    return expected;
  }

  // A biclique of a general graph may come either way round.
  KnownGroups Ordered(const KnownGroups& groups) const {
    if (!general_) return groups;
    KnownGroups ordered;
    for (const Known& one : groups) {
      const oracle::Group group = model_.Ordered(one.members);
      ordered.insert({group, {group.left.size(), group.right.size()}});
    }
    return ordered;
  }

  // With loads, alters and kills.
  void Write(uint64_t last) {
    while (model_.revision() < last) {
      std::vector<oracle::TimedUpdate> batch = model_.RandomBatch(random_);
      if (random_() % 20 == 0) {
        batch.clear();
        const uint32_t least = 1 + (random_() % 2);
        ASSERT_OK(client_
                      .AlterGraph("g", general_ ? GraphOptions{.min_size = least}
                                                : GraphOptions{.min_right = least})
                      .status());
      } else if (model_.At(model_.revision()).empty()) {
        std::erase_if(batch, [](const auto& one) { return one.operation == Operation::kDelete; });
        const std::vector<EdgeUpdate> edges = oracle::Views(batch);
        std::span<const EdgeUpdate> rest = edges;
        ASSERT_OK(client_.Load("g", [&] { return std::exchange(rest, {}); }).status());
      } else {
        ASSERT_OK(client_.Apply("g", oracle::Views(batch)).status());
      }
      model_.Apply(oracle::Views(batch));
      if (model_.revision() % 30 == 0) daemon_.Restart(SIGKILL);
      if (random_() % 3 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(30));
    }
  }

  const bool general_ = GetParam().kind == Kind::kGeneral;
  std::mt19937 random_{3};
  Daemon daemon_;
  const client::Client client_{{.address = daemon_.address()}};
  oracle::PastModel model_{GetParam()};
  std::map<std::tuple<uint64_t, uint32_t, uint32_t, uint32_t, Family>, oracle::Groups> truth_;
};

TEST_P(SubscribingTest, EveryCombinationAgreesWithTheBruteForce) {
  ASSERT_OK(client_.CreateGraph("g", GetParam()).status());
  struct Subscription {
    client::WatchOptions options;
    Mirror mirror = {};
  };
  std::deque<Subscription> all;
  for (const GroupFilter& filter : Filters()) {
    for (const int every : {-1, 0, 150}) {
      client::WatchOptions options = {.start = client::FromSnapshot(), .filter = filter};
      // Those with lists have an interval of their own too, and so steps that are made for them.
      if (every >= 0) options.every = std::chrono::milliseconds(filter.any ? every / 2 : every);
      all.push_back({options});
    }
  }
  // Each is away for the middle part, and comes back with its cursor.
  for (const uint64_t last : {kLast / 2, kLast}) {
    std::vector<std::jthread> threads;
    for (Subscription& one : all) {
      one.options.until = last;
      threads.emplace_back(
          [&] { EXPECT_EQ(client_.Watch("g", one.options, one.mirror), absl::OkStatus()); });
    }
    Write(last);
    threads.clear();
    if (last < kLast) Write(last + (kLast / 5));
    for (Subscription& one : all) {
      one.options.start = one.mirror.cursor;
      one.options.snapshot_if_needed = true;
    }
  }
  size_t groups = 0;
  for (size_t i = 0; i < all.size(); ++i) {
    const auto& [options, mirror] = all[i];
    ASSERT_EQ(mirror.states.back().revision, kLast) << i;
    for (const Mirror::State& state : mirror.states) {
      ASSERT_EQ(Ordered(state.groups), Expected(state.revision, state.sizes, options.filter))
          << i << " at " << state.revision;
      groups += state.groups.size();
    }
    if (options.every) {
      EXPECT_EQ(mirror.snapshots, 1) << i;
    }
  }
  EXPECT_GT(groups, all.size());
}

TEST_P(SubscribingTest, ListsAndDiffsAgreeWithTheBruteForce) {
  ASSERT_OK(client_.CreateGraph("g", GetParam()).status());
  Write(kLast / 2);
  for (const GroupFilter& filter : Filters()) {
    const uint64_t from = random_() % model_.revision();
    const uint64_t to = random_() % model_.revision();
    const client::CallOptions then = {.at = client::When{from}};
    Copy copy;
    const auto apply = [&](const client::GroupView& group) {
      copy.Apply(group);
      return absl::OkStatus();
    };
    const client::ListSummary listed = client_.ListGroups("g", filter, 0, apply, then).value();
    const EffectiveSizes sizes =
        listed.effective.value_or(client_.DescribeGraph("g", then).value().options.sizes());
    ASSERT_EQ(Ordered(copy.Commit()), Expected(from, sizes, filter));
    EXPECT_EQ(client_.CountGroups("g", filter, 0, then).value().count, listed.count);
    const client::DiffSummary diff =
        client_.DiffGroups("g", {{from}, client::When{to}}, filter, apply).value();
    ASSERT_EQ(Ordered(copy.Commit()), Expected(to, diff.effective, filter));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Graphs, SubscribingTest,
    testing::Values(
        GraphOptions{}, GraphOptions{.window = 150 * kSecond, .keep = 8},
        GraphOptions{.kind = Kind::kGeneral, .track = {.bicliques = true, .cliques = true}},
        GraphOptions{.window = 150 * kSecond, .keep = 8, .listing = ListingMode::kBackground}));

}  // namespace
}  // namespace biclique::test

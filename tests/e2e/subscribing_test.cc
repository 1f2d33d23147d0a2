// Net watches, shapes and watch lists, through a real daemon.
#include <gtest/gtest.h>

#include <deque>
#include <fstream>
#include <map>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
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

// The lines of one event, without what differs from run to run.
std::vector<Json> EventsOf(const Outcome& outcome, const char* event) {
  std::vector<Json> lines = Lines(outcome);
  std::erase_if(lines, [&](const Json& line) { return line.at("event") != event; });
  for (Json& line : lines) {
    for (Json& value : line) {
      if (value.is_array()) std::sort(value.begin(), value.end());
    }
  }
  return lines;
}

TEST(SubscribingCli, AGroupThatKeepsItsSideKeepsItsKey) {
  const Service service({}, {"--min-right", "2"});
  service.Apply("a x\na y\nb x\nb y\n");
  service.Apply("- a y\n+ c x\n+ c y\n+ d x\n+ d y\n");
  const Outcome watched =
      service.Call({"watch", "g", "--after", "0", "--until", "2", "--by", "right"});
  Json changed =
      Json::parse(R"({"revision": 2, "event": "changed", "left_size": 3, "right": ["x", "y"],
                                 "joined": ["c", "d"], "departed": ["a"]})");
  changed["key"] = EventsOf(watched, "added").at(0).at("key");
  EXPECT_EQ(EventsOf(watched, "changed"), std::vector{changed});
  EXPECT_EQ(EventsOf(watched, "commit").at(1).at("changed"), 1);
  EXPECT_EQ(Lines(service.Call({"list", "g", "--by", "right"})).at(0).at("key"), changed["key"]);
  changed.erase("joined");
  changed.erase("departed");
  EXPECT_EQ(EventsOf(service.Call({"diff", "g", "--from", "1", "--by", "right", "--omit", "left"}),
                     "changed"),
            std::vector{changed});

  const auto text = [&](Words words) {
    words.insert(words.end(), {"--server", service.daemon.address()});
    return Cli(words).out;
  };
  EXPECT_THAT(text({"diff", "g", "--from", "1", "--by", "right"}),
              testing::StartsWith("2  ~ changed   3x2  +c +d -a | x y\n"));
  EXPECT_EQ(text({"list", "g", "--omit", "left"}), "3x2  x y\n");
  EXPECT_THAT(text({"diff", "g", "--from", "1", "--by", "right", "--csv"}),
              testing::AllOf(testing::HasSubstr(",left_size,3\n"),
                             testing::HasSubstr(",departed,\"a\"\n")));
}

TEST(SubscribingCli, AGroupOfAnySizeChanges) {
  const Service service;
  const auto edges = [](const char* sign, int first, int end) {
    std::string text;
    for (int i = first; i < end; ++i)
      absl::StrAppend(&text, sign, " ", std::string(200, 'n'), i, " x\n");
    return text;
  };
  Lines(service.Call({"apply", "g", "-", "--batch-size", "50000"}, edges("+", 0, 12'000)));
  Lines(service.Call({"apply", "g", "-", "--batch-size", "50000"},
                     edges("-", 0, 11'000) + edges("+", 12'000, 21'000)));
  service.Apply("other y\n");
  for (const Words& more : {Words{"--until", "2"}, Words{"--until", "3", "--every", "0s"}}) {
    Words words = {"watch", "g", "--after", "1", "--by", "right"};
    words.insert(words.end(), more.begin(), more.end());
    const Json changed = EventsOf(service.Call(words), "changed").at(0);
    EXPECT_EQ(changed.at("left_size"), 10'000);
    EXPECT_EQ(changed.at("joined").size(), 9'000);
    EXPECT_EQ(changed.at("departed").size(), 11'000);
    EXPECT_EQ(changed.at("departed").at(0), std::string(200, 'n') + "0");
  }
}

TEST(SubscribingCli, AChangeOfManySlicesPairsEveryGroup) {
  const Service service({}, {"--track", "bicliques"});
  constexpr int kSize = kSanitized ? 13 : 15;
  Lines(service.Call({"load", "g", "-"}, Crown(kSize)));
  std::string basket;
  for (int i = 0; i < kSize; ++i) absl::StrAppend(&basket, "new ", i, "\n");
  service.Apply(basket);
  const Outcome outcome =
      service.Call({"watch", "g", "--after", "1", "--until", "2", "--by", "right", "--counts"});
  const Json commit = EventsOf(outcome, "commit").at(0);
  EXPECT_EQ(commit.at("changed"), (1 << kSize) - 2);
  EXPECT_EQ(commit.at("added"), 1);
  EXPECT_EQ(commit.at("removed"), 0);
}

TEST(SubscribingCli, ListsComeFromFilesAndAnEmptyOneMatchesNothing) {
  const Service service;
  const std::string edges = "a x\nb y\nc z\n";
  service.Apply(edges);
  const TempDir dir;
  std::ofstream(dir.Path("empty")).flush();
  std::ofstream(dir.Path("edges.tsv")) << edges;
  {
    std::ofstream names(dir.Path("names"));
    for (int i = 0; i < (kSanitized ? 1000 : 999'997); ++i) names << "n" << i << "\n";
    names << "a\r\n\nb\n";
  }
  const Words flags = {
      "--any-left-file", dir.Path("names"), "--any-right", "z", "--without-right", "y"};
  const oracle::Groups expected = {{{"a"}, {"x"}}, {{"c"}, {"z"}}};
  const auto with_flags = [&](Words words) {
    words.insert(words.end(), flags.begin(), flags.end());
    return words;
  };
  EXPECT_EQ(GroupsOf(service.Call(with_flags({"list", "g"}))), expected);
  EXPECT_EQ(GroupsOf(Cli(with_flags({"list", "--json", "--file", dir.Path("edges.tsv")}))),
            expected);
  EXPECT_EQ(
      EventsOf(service.Call(with_flags({"watch", "g", "--after", "0", "--until", "1"})), "added")
          .size(),
      2);
  EXPECT_EQ(GroupsOf(service.Call({"list", "g", "--any-left", "a", "c"})), expected);
  EXPECT_THAT(GroupsOf(service.Call({"list", "g", "--any-left-file", dir.Path("empty")})),
              testing::IsEmpty());
  EXPECT_THAT(service.Call({"list", "g", "--any-left", "x"}).err,
              testing::HasSubstr("none of the 1"));
  EXPECT_EQ(service.Call({"list", "g", "--any-left", "x", "a"}).err, "");
  ExpectFailure(service.Call({"list", "g", "--without-left", ""}), {"--without-left takes a name"});
  ExpectFailure(service.Call({"list", "g", "--any-left-file", dir.Path("missing")}), {"missing"});
  if (!kSanitized)
    ExpectFailure(service.Call(with_flags({"list", "g", "--any-left", "one-more"})),
                  {"at most 1000000"});
  Lines(service.Call({"create", "general", "--kind", "general"}));
  ExpectFailure(service.Call({"watch", "general", "--by", "left"}), {"no left and right", "--by"});
}

TEST(SubscribingCli, ANetCursorOutlastsTheStepsAndASnapshotReplacesAnExpiredOne) {
  const Service service({"--history-size=20KiB"});
  Lines(service.Call({"apply", "g", "-", "--batch-size", "10"}, Crown(11)));
  service.Apply("a b\n");
  const Words watch = {"watch", "g", "--after", "1", "--until", "12"};
  ExpectFailure(service.Call(watch), {"expired"});
  const auto with = [&](const Words& more) {
    Words words = watch;
    words.insert(words.end(), more.begin(), more.end());
    return service.Call(words);
  };
  const Outcome net = with({"--every", "1h", "--snapshot"});
  EXPECT_THAT(EventsOf(net, "snapshot"), testing::IsEmpty());
  ASSERT_EQ(EventsOf(net, "commit").size(), 1);
  EXPECT_EQ(EventsOf(net, "commit")[0].at("from"), 1);
  for (const Words& more :
       {Words{"--snapshot"}, Words{"--snapshot", "--every", "0s", "--history-id", "other"}}) {
    const Outcome resumed = with(more);
    EXPECT_EQ(EventsOf(resumed, "snapshot").size(), 1);
    EXPECT_EQ(EventsOf(resumed, "added").size(), (1 << 11) - 1);
  }
}

TEST(SubscribingCli, ANetWatchCrossesASuspension) {
  const Service service({"--max-groups=50"}, {"--on-overflow", "suspend", "--track", "bicliques"});
  service.Apply("a b\n");
  Process watch(service.Command({"watch", "g", "--snapshot", "--every", "0s", "--until", "3"}));
  ASSERT_TRUE(Prints(watch, R"("snapshot":true)"));
  service.Apply(Crown(8));
  ASSERT_TRUE(Prints(watch, R"("event":"suspended")"));
  // No commit comes for a suspended revision, and yet --until ends.
  EXPECT_EQ(EventsOf(service.Call({"watch", "g", "--after", "1", "--until", "2", "--every", "0s"}),
                     "suspended")
                .size(),
            1);
  Lines(service.Call({"alter", "g", "--min-right", "7"}));
  const Outcome outcome = watch.Wait();
  EXPECT_THAT(EventsOf(outcome, "reset"), testing::IsEmpty());
  EXPECT_EQ(EventsOf(outcome, "removed").at(0).at("reason"), "too_small");
  const Json commit = EventsOf(outcome, "commit").at(1);
  EXPECT_EQ(commit.at("from"), 1);
  EXPECT_EQ(commit.at("added"), 8);
  EXPECT_EQ(commit.at("effective_min_right"), 7);
  const Outcome stale =
      service.Call({"watch", "g", "--after", "2", "--until", "3", "--every", "0s"});
  EXPECT_EQ(EventsOf(stale, "reset").at(0).at("cause"), "resume");
}

TEST(SubscribingCli, ABareCursorAtARevisionThatHasResumedGetsASnapshot) {
  Service service({"--max-groups=50"}, {"--on-overflow", "suspend"});
  service.Apply(Crown(8));
  service.daemon.Stop();
  const Daemon roomy({"--data-dir=" + service.daemon.data_dir()});
  const auto call = [&](Words words) {
    words.insert(words.end(), {"--server", roomy.address(), "--json"});
    return Cli(words, "a b\n");
  };
  ASSERT_TRUE(
      Eventually([&] { return Lines(call({"stats", "g"})).at(0).at("suspended") == false; }));
  Lines(call({"apply", "g", "-"}));
  const Outcome outcome =
      call({"watch", "g", "--after", "1", "--until", "2", "--snapshot", "--every", "0s"});
  EXPECT_EQ(EventsOf(outcome, "added").size(), (1 << 8) - 1);
}

TEST(SubscribingCli, ACopyOfUnknownSizeGetsASnapshotIfTheSizeHasFallen) {
  const Service service({}, {"--keep", "40", "--track", "bicliques"});
  service.Apply(Crown(8) + "a b\n");
  std::string deletes;
  for (const auto line : absl::StrSplit(Crown(8), '\n', absl::SkipEmpty()))
    absl::StrAppend(&deletes, "- ", line, "\n");
  service.Apply(deletes);
  ASSERT_TRUE(Eventually(
      [&] { return Lines(service.Call({"stats", "g"})).at(0).at("effective_min_left") == 1; }));
  service.Apply("c d\n");
  Words watch = {"watch", "g", "--after", "2", "--until", "3", "--every", "0s"};
  const auto added_with = [&](const Words& more) {
    watch.insert(watch.end(), more.begin(), more.end());
    const Outcome outcome = service.Call(watch);
    return std::pair(EventsOf(outcome, "snapshot").size(), EventsOf(outcome, "added").size());
  };
  EXPECT_THAT(added_with({}), testing::Pair(0, 1));
  EXPECT_THAT(added_with({"--snapshot"}), testing::Pair(1, 2));
  EXPECT_THAT(added_with({"--after-size", "7"}), testing::Pair(0, 2));
}

}  // namespace
}  // namespace biclique::test

// The flags for net watches, shapes and watch lists, as the command takes and prints them.
#include <gtest/gtest.h>

#include <fstream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tests/e2e/service.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {
namespace {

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

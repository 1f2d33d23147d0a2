// --keep as a user of the command sees it. The n-crown has C(n, k) bicliques with k left vertices.
#include <gtest/gtest.h>

#include <filesystem>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

// Such as "2 reset sizes 6", with the effective left size, for the events that have one.
Words SizedEvents(const Outcome& watch) {
  Words events;
  for (const Json& line : Lines(watch)) {
    if (!line.contains("effective_min_left")) continue;
    events.push_back(line["revision"].dump() + " " + line.value("event", "") + " " +
                     line.value("cause", "-") + " " + line["effective_min_left"].dump());
  }
  return events;
}

// Fills the holes of the crown from `first` on, which leaves the bicliques of a smaller one.
std::string Holes(int first, int end) {
  std::string text;
  for (int i = first; i < end; ++i) text += std::to_string(i) + " " + std::to_string(i) + "\n";
  return text;
}

class KeepTest : public testing::Test {
 protected:
  Words Watch(Words flags) const {
    flags.insert(flags.begin(), {"watch", "g"});
    return SizedEvents(service_.Call(flags));
  }

  Service service_{{}, {"--keep", "100"}};
};

TEST_F(KeepTest, EachChangeOfSizeIsToldOnceAndSurvivesAKill) {
  Process live(service_.Command({"watch", "g", "--after", "0", "--until", "3"}));
  // A command waits only for a daemon that it has reached before.
  ASSERT_TRUE(Prints(live, "start"));
  ExpectFields(service_.Call({"apply", "g", "-"}, Crown(8)),
               R"({"effective_min_left": 6, "effective_min_right": 1, "suspended": false})");
  service_.daemon.Restart(SIGKILL);
  service_.ExpectStats(R"({"effective_min_left": 6, "bicliques": 36, "maximum_edges": 16})");
  ExpectFields(service_.Call({"list", "g", "--count"}),
               R"({"count": 36, "effective_min_left": 6})");
  EXPECT_EQ(GroupsOf(service_.Call({"list", "g", "--left", "0"})).size(), 21U + 7U);

  service_.Apply(Holes(3, 8));
  ASSERT_TRUE(Prints(live, R"("cause":"sizes","effective_min_left":1,)"));
  service_.daemon.Restart(SIGKILL);
  service_.ExpectStats(R"({"revision": 2, "effective_min_left": 1, "bicliques": 8})");
  ExpectFields(service_.Call({"apply", "g", "-"}, "a b\n"), R"({"revision": 3, "added": 1})");
  ExpectFields(service_.Call({"verify", "g"}), R"({"equal": true})");

  const auto whole = testing::ElementsAre("0 start - 1", "1 reset sizes 6", "2 reset sizes 1");
  EXPECT_THAT(SizedEvents(live.Wait()), whole);
  EXPECT_THAT(Watch({"--after", "0", "--until", "3", "--left", "nobody"}), whole);
  EXPECT_THAT(Watch({"--after", "2", "--until", "3"}),
              testing::ElementsAre("2 start - 6", "2 reset sizes 1"));
  EXPECT_THAT(Watch({"--after", "0", "--until", "3", "--maximum"}),
              testing::ElementsAre("0 start - 1"));
}

TEST_F(KeepTest, ASnapshotFollowsEachChangeOfSize) {
  Process watch(service_.Command({"watch", "g", "--snapshot", "--until", "3"}));
  ASSERT_TRUE(Prints(watch, "commit"));
  service_.Apply(Crown(8));
  ASSERT_TRUE(Prints(watch, R"("added":36)"));
  service_.Apply(Holes(3, 8));
  ASSERT_TRUE(Prints(watch, R"("added":8,"removed":0,"snapshot":true)"));
  service_.Apply("a b\n");
  EXPECT_THAT(SizedEvents(watch.Wait()),
              testing::ElementsAre("0 start - 1", "0 snapshot - 1", "1 reset sizes 6",
                                   "1 snapshot - 6", "2 reset sizes 1", "2 snapshot - 1"));
}

TEST_F(KeepTest, ALoadOrAnAlterTakesTheLowestSizeThatFits) {
  ExpectFields(service_.Call({"load", "g", "-"}, Crown(8)),
               R"({"added": 92, "effective_min_left": 5})");
  ExpectFields(
      service_.Call({"alter", "g", "--raise", "right"}),
      R"({"keep": 100, "raise": "right", "effective_min_left": 1, "effective_min_right": 5})");
  ExpectFields(service_.Call({"alter", "g", "--keep", "8"}),
               R"({"raise": "right", "min_right": 1, "effective_min_right": 7})");
  ExpectFields(service_.Call({"alter", "g", "--keep", "0"}), R"({"keep": null, "raise": null})");
  service_.ExpectStats(R"({"bicliques": 254, "effective_min_right": 1})");
  ExpectFailure(service_.Call({"alter", "g", "--raise", "left"}), {"add --keep N"});
}

TEST(Keep, EndsASuspension) {
  const Service service({"--max-groups=100"}, {"--on-overflow", "suspend"});
  service.Apply(Crown(9));
  ExpectFields(service.Call({"alter", "g", "--keep", "50"}),
               R"({"suspended": false, "effective_min_left": 7})");
}

TEST(Keep, AFileNeedsNoDaemon) {
  const Words list = {"list", "--file", "-", "--keep", "36"};
  const Outcome listed = Cli(list, Crown(8));
  EXPECT_EQ(std::ranges::count(listed.out, '\n'), 36);
  EXPECT_THAT(listed.err, testing::HasSubstr("at least 6 x 1"));
  ExpectFields(Cli({"list", "--file", "-", "--keep", "35", "--raise", "right", "--count", "--json"},
                   Crown(8)),
               R"({"count": 8, "effective_min_left": 1, "effective_min_right": 7})");
  ExpectFields(Cli({"list", "--file", "-", "--keep", "1", "--kind", "general", "--count", "--json"},
                   "a b\nb c\nc a\nc d\n"),
               R"({"count": 1, "effective_min_size": 3})");
  ExpectFailure(Cli({"list", "g", "--keep", "5"}), {"--file"});
  ExpectFields(
      Cli({"replay", "-", "--json", "--keep", "100", "--batch-size", "56"}, Crown(8) + Holes(3, 8)),
      R"({"bicliques": 8, "effective_min_left": 1, "unlisted_batches": 1})");
}

TEST(Keep, RealRatingsGiveThePeersCount) {
  const std::string file = DataFile("ml-latest-small.ratings.csv");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << "there is no " << file;
  ExpectFields(
      Cli({"list", "--file", file, "--min-right", "5", "--keep", "7000", "--count", "--json"}),
      R"({"count": 6868, "effective_min_left": 70})");
}

}  // namespace
}  // namespace biclique::test

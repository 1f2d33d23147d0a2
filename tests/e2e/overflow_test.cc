// Suspension as a user of the command sees it.
#include <gtest/gtest.h>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string Diagonal(int size, const std::string& sign) {
  std::string text;
  for (int i = 0; i < size; ++i)
    text += sign + " " + std::to_string(i) + " " + std::to_string(i) + "\n";
  return text;
}

// Such as "2 reset resume". Leaves out the groups and the maximum.
Words EventNames(const Outcome& watch) {
  Words events;
  for (const Json& line : Lines(watch)) {
    const std::string event = line["event"];
    if (event == "added" || event == "removed" || event == "maximum" || event == "start") continue;
    events.push_back(line["revision"].dump() + " " + event +
                     (line.contains("cause") ? " " + line.value("cause", "") : ""));
  }
  return events;
}

class OverflowTest : public testing::Test {
 protected:
  Outcome Apply(const std::string& input) const {
    return service_.Call({"apply", "g", "-", "--batch-size", "100000"}, input);
  }
  Words Watch(Words flags) const {
    flags.insert(flags.begin(), {"watch", "g"});
    return EventNames(service_.Call(flags));
  }

  Service service_{{"--max-changes=20", "--max-groups=100", "--max-work=50000000"},
                   {"--on-overflow", "suspend"}};
};

TEST_F(OverflowTest, TheHistoryTellsOfEachResetSuspensionAndResumeOnce) {
  ExpectFields(Apply(Crown(6)), R"({"added": 0, "unlisted_batches": 1, "suspended": false})");
  service_.ExpectStats(R"({"bicliques": 62, "suspended": false})");
  ExpectFields(Apply(Crown(9)), R"({"revision": 2, "suspended": true})");
  EXPECT_THAT(service_.daemon.log(), HasSubstr("its listing is suspended: the graph would exceed"));
  Apply("a b\n");
  service_.daemon.Restart(SIGKILL);
  service_.ExpectStats(
      R"({"suspended": true, "bicliques": null, "degeneracy": 8, "maximum_edges": 20,
                           "signature_bytes": 0})");
  ExpectFields(Apply(""), R"({"revision": 3, "suspended": true})");
  EXPECT_THAT(Watch({"--snapshot", "--until", "3"}),
              ElementsAre("3 snapshot", "3 suspended", "3 commit"));

  Process live(service_.Command({"watch", "g", "--until", "5"}));
  ASSERT_TRUE(Prints(live, "--max-groups"));
  service_.daemon.Restart(SIGKILL);
  Apply(Diagonal(9, "+"));
  ASSERT_TRUE(Prints(live, "resume"));
  service_.daemon.Restart(SIGKILL);
  service_.ExpectStats(R"({"revision": 4, "suspended": false, "bicliques": 2})");
  ExpectFields(Apply("a c\n"), R"({"revision": 5, "added": 1, "removed": 1})");
  EXPECT_THAT(EventNames(live.Wait()),
              ElementsAre("3 suspended", "4 commit", "4 reset resume", "5 commit"));

  const auto whole = ElementsAre("1 reset overflow", "1 commit", "2 suspended", "2 commit",
                                 "3 commit", "4 commit", "4 reset resume", "5 commit");
  EXPECT_THAT(Watch({"--after", "0", "--until", "5"}), whole);
  EXPECT_THAT(Watch({"--after", "0", "--until", "5", "--left", "nobody"}), whole);
  EXPECT_THAT(Watch({"--after", "0", "--until", "5", "--counts"}), whole);
  EXPECT_THAT(Watch({"--after", "2", "--until", "3"}), ElementsAre("3 suspended", "3 commit"));
  EXPECT_THAT(Watch({"--after", "0", "--until", "5", "--maximum"}), ElementsAre());
}

TEST_F(OverflowTest, ASuspendedGraphAnswersNarrowSearchesAndEndsTheOthers) {
  ExpectFields(service_.Call({"load", "g", "-"}, Crown(40) + "a b\n"), R"({"suspended": true})");
  ExpectFailure(service_.Call({"list", "g"}), {"suspended", "--keep N", "higher minimum sizes"});
  ExpectFailure(service_.Call({"list", "g", "--left", "3"}),
                {"too large as well", "higher minimum sizes"});
  ExpectFields(service_.Call({"list", "g", "--left", "a"}), R"({"left": ["a"], "right": ["b"]})");
  ExpectFields(service_.Call({"list", "g", "--min-left", "39", "--count"}), R"({"count": 40})");
  ExpectFields(service_.Call({"list", "g", "--limit", "5", "--count"}),
               R"({"count": 5, "truncated": true})");
  ExpectFields(service_.Call({"verify", "g"}), R"({"equal": true, "bicliques_equal": null})");

  ExpectFailure(service_.Call({"alter", "g", "--on-overflow", "refuse"}),
                {"--on-overflow suspend"});
  ExpectFields(service_.Call({"alter", "g", "--min-left", "2"}), R"({"suspended": true})");
  ExpectFields(service_.Call({"alter", "g", "--min-left", "39"}),
               R"({"suspended": false, "on_overflow": "suspend"})");
  EXPECT_THAT(Watch({"--after", "0", "--until", "3"}),
              ElementsAre("1 reset load", "1 suspended", "1 commit", "2 reset alter", "2 suspended",
                          "2 commit", "3 reset alter", "3 commit"));
}

TEST_F(OverflowTest, ASnapshotFollowsTheResume) {
  Apply(Crown(9));
  Process watch(service_.Command({"watch", "g", "--snapshot", "--until", "3"}));
  ASSERT_TRUE(Prints(watch, "suspended"));
  Apply(Diagonal(8, "+"));
  ASSERT_TRUE(Prints(watch, R"("event":"added")"));
  Apply("- x y\n");
  EXPECT_THAT(EventNames(watch.Wait()),
              ElementsAre("1 snapshot", "1 suspended", "1 commit", "2 commit", "2 reset resume",
                          "2 snapshot", "2 commit", "3 commit"));
}

TEST(Overflow, AQuietSpellDoesNotStopAGraphThatRefuses) {
  Service service({"--max-changes=20"}, {"--window", "10s"});
  std::string timed = "left,right,time\n";
  for (int i = 0; i < 64; ++i) {
    if (i / 8 != i % 8)
      timed += "u" + std::to_string(i / 8) + ",v" + std::to_string(i % 8) + ",1000\n";
  }
  Lines(service.Call({"load", "g", "-"}, timed));
  ExpectFields(service.Call({"apply", "g", "-"}, "left,right,time\na,b,2000\n"),
               R"({"edges_expired": 56, "unlisted_batches": 1, "suspended": false})");
  service.daemon.Restart(SIGKILL);
  service.ExpectStats(R"({"bicliques": 1, "edges": 1})");
}

TEST(Overflow, ReplaySaysWhetherItEndsSuspended) {
  const Words replay = {"replay", "-", "--json", "--on-overflow", "suspend", "--max-groups", "100"};
  ExpectFields(Cli(replay, Crown(9)), R"({"suspended": true, "bicliques": null, "degeneracy": 8})");
  Words in_two = replay;
  in_two.insert(in_two.end(), {"--batch-size", "72"});
  ExpectFields(Cli(in_two, Crown(9) + Diagonal(9, "+")),
               R"({"suspended": false, "bicliques": 1, "unlisted_batches": 2})");
  ExpectFailure(Cli({"replay", "-", "--on-overflow", "drop"}), {"refuse or suspend"});
}

}  // namespace
}  // namespace biclique::test

// What the command tells a person who tries it for the first time.
#include <gtest/gtest.h>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

TEST(FirstSteps, TheCommandWaitsForADaemonThatStartsAfterIt) {
  Service service;
  service.daemon.Stop();
  Process early(service.Command({"create", "early"}));
  // These never wait. Once they have failed, the command that began before them has failed too.
  for (int i = 0; i < 3; ++i) ExpectFailure(service.Call({"health"}), {"cannot connect"});
  service.daemon.Start();
  ExpectFields(early.Wait(), R"({"graph": "early"})");
}

TEST(FirstSteps, AnUnknownWordIsNamedWithTheNearestKnownOne) {
  ExpectFailure(Cli({"list", "--file", "-", "--min-lft", "3"}),
                {"unknown flag --min-lft; the nearest is --min-left"});
  ExpectFailure(Cli({"--json", "list", "--left", "--odd-name", "--cou=1"}),
                {"unknown flag --cou; the nearest is --count"});
  ExpectFailure(Cli({"wacth", "g"}), {"unknown command wacth; the nearest is watch"});
  ExpectFailure(Cli({"list", "g", "--limit", "-1"}), {"--limit takes a whole number"});
}

TEST(FirstSteps, OnlyTheJsonOfAWatchHasEmptyCommits) {
  const Service service({}, {"--track", "bicliques"});
  for (const char* batch : {"a b\n", "a b\n"}) service.Apply(batch);
  Words watch = {"watch", "g", "--after", "0", "--until", "2", "--counts"};
  EXPECT_EQ(Lines(service.Call(watch)).size(), 3U);
  watch.insert(watch.end(), {"--server", service.daemon.address()});
  EXPECT_EQ(Cli(watch).out, "0  start\n1  commit      1 added, 0 removed\n");
}

TEST(FirstSteps, ApplySaysOnceThatTheListingIsSuspended) {
  const Service service({"--max-groups=100"}, {"--on-overflow", "suspend"});
  const Outcome applied =
      service.Call({"apply", "g", "-", "--batch-size", "81"}, Crown(9) + Crown(13));
  EXPECT_THAT(applied.err, testing::HasSubstr("suspended at revision 1"));
  EXPECT_EQ(applied.err.find("suspended"), applied.err.rfind("suspended"));
}

TEST(FirstSteps, ALongApplyShowsItsProgressOnATerminal) {
  const Service service({}, {"--track", "bicliques"});
  const TempDir dir;
  std::string edges;
  for (int i = 0; i < 3000; ++i) edges += std::string(200, 'u') + std::to_string(i) + "\tp\n";
  dir.Write("edges", edges);
  std::string line;
  for (const std::string& word :
       service.Command({"apply", "g", dir.Path("edges"), "--rate", "1500"})) {
    line += "'" + word + "' ";
  }
  EXPECT_THAT(RunProgram({"/usr/bin/script", "--quiet", "--command", line, "/dev/null"}).out,
              testing::ContainsRegex("[0-9]+%, [0-9]+ updates a second, [0-9]+s left, 1 groups"));
}

}  // namespace
}  // namespace biclique::test

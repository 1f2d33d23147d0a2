// `--listing background` through the command.
#include <gmock/gmock.h>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

TEST(BackgroundCli, AWatchGetsTheNetChangeOfABurst) {
  const Service service({}, {"--listing", "background"});
  ExpectFields(service.Call({"describe", "g"}),
               R"({"listing": "background", "on_overflow": "suspend"})");
  std::string edges = Crown(6);
  for (int i = 0; i < 9970; ++i) edges += "a" + std::to_string(i) + " b\n";
  ExpectFields(service.Call({"apply", "g", "-", "--batch-size", "500"}, edges),
               R"({"revision": 20, "added": 0, "unlisted_batches": 20})");
  ExpectFields(service.Call({"stats", "g", "--wait"}), R"({"listing_lag": 0, "bicliques": 63})");

  int64_t groups = 0;
  uint64_t cursor = 0;
  uint64_t inside = 0;
  for (const Json& line :
       Lines(service.Call({"watch", "g", "--after", "0", "--until", "20", "--counts"}))) {
    if (line["event"] != "commit") continue;
    const auto revision = line["revision"].get<uint64_t>();
    EXPECT_EQ(line.value("from", revision - 1), std::exchange(cursor, revision));
    groups += line["added"].get<int64_t>() - line["removed"].get<int64_t>();
    if (line.contains("from")) inside = revision - 1;
  }
  EXPECT_EQ(groups, 63);
  ASSERT_GT(inside, 0);
  const std::string last = std::to_string(inside);
  const auto until =
      Lines(service.Call({"watch", "g", "--after", "0", "--until", last, "--counts"}));
  EXPECT_EQ(until.back()["revision"], inside + 1);
  EXPECT_THAT(service.Call({"watch", "g", "--after", last, "--until", "20"}).out,
              testing::HasSubstr(R"("event":"reset","cause":"step")"));
}

TEST(BackgroundCli, AGeneralGraphHasBothFamiliesAfterAKill) {
  Service service({}, {"--kind", "general", "--track", "cliques,bicliques"});
  const std::string edges = "a b\nb c\nc a\nc d\nd e\ne b\n";
  service.Apply(edges);
  const Json inline_stats = Lines(service.Call({"stats", "g"})).at(0);
  Lines(service.Call({"alter", "g", "--listing", "background"}));
  service.Apply("- a b\n- c d\n");
  service.Apply(edges);
  service.daemon.Restart(SIGKILL);
  const Json stats = Lines(service.Call({"stats", "g", "--wait"})).at(0);
  for (const char* family : {"cliques", "bicliques"})
    EXPECT_EQ(stats[family], inline_stats[family]);
  ExpectFields(service.Call({"verify", "g"}), R"({"equal": true})");
}

TEST(BackgroundCli, ALoadIsUnlistedAndSaysWhereItsGroupsAre) {
  const Service service({}, {"--listing", "background"});
  ExpectFields(service.Call({"load", "g", "-"}, Crown(4)),
               R"({"added": 0, "unlisted_batches": 1})");
  ExpectFields(service.Call({"list", "g", "--count"}), R"({"count": 14})");
  const Outcome altered =
      RunProgram(CliCommand({"alter", "g", "--keep", "9", "--server", service.daemon.address()}));
  EXPECT_THAT(altered.err, testing::HasSubstr("biclique stats g --wait"));
}

TEST(BackgroundCli, OptionsThatDoNotFitAreExplained) {
  const Service service;
  ExpectFailure(service.Call({"alter", "g", "--listing", "later"}), {"inline or background"});
  ExpectFailure(service.Call({"alter", "g", "--listing", "background", "--on-overflow", "refuse"}),
                {"--listing inline"});
  const Outcome kept =
      RunProgram(CliCommand({"create", "k", "--keep", "9", "--server", service.daemon.address()}));
  EXPECT_THAT(kept.out, testing::HasSubstr("keep"));
  EXPECT_THAT(kept.out, testing::Not(testing::HasSubstr("refuse")));
}

}  // namespace
}  // namespace biclique::test

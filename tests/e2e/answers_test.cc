// `cover` and `rules`, through the command, on files and in a real daemon.
#include <gtest/gtest.h>

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

using testing::HasSubstr;

constexpr char kShop[] = "1 tea\n1 jam\n1 bun\n2 tea\n2 jam\n3 tea\n3 bun\n4 =egg\n4 tea\n5 jam\n";

Outcome OnFile(Words words, const std::string& edges) {
  words.insert(words.begin() + 1, {"--file", "-"});
  return Cli(words, edges);
}

TEST(AnswersTest, AFileAndAGraphAndItsPastGiveTheSameLines) {
  const Service service({}, {"--track", "cores", "--min-left", "4"});
  service.Apply(kShop);
  const auto compare = [&](const Words& more) {
    for (const Words& query :
         {Words{"cover"}, Words{"cover", "--top", "2"},
          Words{"cover", "--min-left", "2", "--min-right", "2"},
          Words{"rules", "--min-support", "0.4", "--min-confidence", "0.5", "--sort", "lift"},
          Words{"rules", "--given", "jam", "bun"}}) {
      Words words = query;
      words.emplace_back("--json");
      const std::vector<Json> expected = Lines(OnFile(words, kShop));
      EXPECT_FALSE(expected.empty());
      words = query;
      words.insert(words.begin() + 1, "g");
      words.insert(words.end(), more.begin(), more.end());
      std::vector<Json> found = Lines(service.Call(words));
      for (Json& line : found) line.erase("revision");
      EXPECT_EQ(found, expected);
    }
  };
  compare({});
  service.Apply("- 1 jam\n6 jam\n6 bun\n");
  compare({"--at", "1"});
}

TEST(AnswersTest, TheLinesHaveTheirFields) {
  ExpectFields(OnFile({"rules", "--given", "bun", "--top", "1", "--json"}, kShop),
               R"({"antecedent": ["bun"], "consequent": "tea", "count": 2, "support": 0.4,
                   "confidence": 1, "lift": 1.25})");
  const std::vector<Json> cover = Lines(OnFile({"cover", "--json"}, "a x\na y\nb x\nb y\nc y\n"));
  EXPECT_EQ(Json(cover), Json::parse(R"([{"left": ["a", "b"], "right": ["x", "y"], "new_edges": 4},
      {"left": ["a", "b", "c"], "right": ["y"], "new_edges": 1},
      {"event": "total", "groups": 2, "covered": 5, "edges": 5, "lower_bound": 2, "exact": true,
       "truncated": false}])"));
  EXPECT_THAT(OnFile({"cover", "--min-left", "2", "--min-right", "2"}, kShop).out,
              HasSubstr("2 groups cover 7 of 10 edges; 3 are in no group of the minimum sizes"));
  EXPECT_EQ(OnFile({"cover", "--csv"}, "a =x\n").out,
            "\xEF\xBB\xBFgroup,new_edges,side,vertex\n1,1,left,\"a\"\n1,1,right,\"'=x\"\n");
  EXPECT_THAT(OnFile({"rules", "--given", "=egg", "--csv"}, kShop).out,
              testing::EndsWith("lift\n\"'=egg\",\"tea\",1,0.2,1,1.25\n"));
}

TEST(AnswersTest, TheyFollowAWindow) {
  const Service service({}, {"--window", "100s"});
  service.Apply("1 tea 0\n1 jam 0\n2 tea 90\n2 bun 90\n");
  EXPECT_EQ(Lines(service.Call({"rules", "g", "--given", "tea"})).size(), 2U);
  service.Apply("3 egg 150\n");
  ExpectFields(service.Call({"rules", "g", "--given", "tea"}),
               R"({"consequent": "bun", "lift": 2})");
  EXPECT_EQ(Lines(service.Call({"cover", "g"})).back().at("covered"), 3);
}

TEST(AnswersTest, BadQueriesNameTheRemedy) {
  const Service service({}, {"--track", "cores"});
  service.Apply(Crown(60));
  ExpectFailure(service.Call({"rules", "g"}), {"--min-support"});
  ExpectFailure(service.Call({"rules", "g", "--min-support", "2"}), {"--min-confidence", "--top"});
  ExpectFailure(service.Call({"rules", "g", "--min-support", "2", "--min-confidence", "80"}),
                {"from 0 to 1"});
  ExpectFailure(service.Call({"rules", "g", "--min-support", "2", "--top", "1"}), {"would fit"});
  ExpectFailure(service.Call({"cover", "g", "--share", "90"}), {"at most 1"});
  EXPECT_THAT(service.Call({"rules", "g", "--given", "1", "--without", "tae"}).err,
              HasSubstr("no basket has the item 'tae'"));
  Lines(service.Call({"create", "friends", "--kind", "general"}));
  ExpectFailure(service.Call({"cover", "friends"}), {"bipartite"});
  ExpectFailure(service.Call({"rules", "friends", "--given", "a"}), {"bipartite"});
}

TEST(AnswersTest, LargeAnswersComeInPartsAndAStopFreesTheQuery) {
  const Service service({"--max-queries=1"}, {"--track", "cores"});
  const std::string padding(200, 'x');
  std::string edges;
  for (int i = 0; i < 6000; ++i) absl::StrAppend(&edges, "basket ", padding, i, "\n");
  service.Apply(edges);
  EXPECT_EQ(Lines(service.Call({"cover", "g"})).front().at("right").size(), 6000U);
  EXPECT_EQ(Lines(service.Call({"rules", "g", "--given", padding + "0"})).size(), 5999U);

  Lines(service.Call({"create", "dense", "--track", "cores"}));
  Lines(service.Call({"apply", "dense", "-"}, Crown(60)));
  const client::Client client({.address = service.daemon.address()});
  const auto stop = [](const Rule&) { return absl::AbortedError("enough"); };
  EXPECT_TRUE(
      absl::IsAborted(client.GetRules("dense", {.min_support = 1, .max_items = 4}, stop).status()));
  // The daemon learns of the stop a moment after the client has returned.
  EXPECT_TRUE(Eventually([&] { return service.Call({"cover", "g"}).code == 0; }));
}

TEST(AnswersTest, ATimeoutGivesAWholeCoverThatIsNotProved) {
  const Service service({}, {"--track", "cores"});
  Lines(service.Call({"load", "g", "-"}, Crown(300)));
  const Json total = Lines(service.Call({"cover", "g", "--timeout", "50ms"})).back();
  EXPECT_EQ(total.at("covered"), 300 * 299);
  EXPECT_EQ(total.at("exact"), false);
}

TEST(AnswersTest, RealDataGivesTheKnownAnswers) {
  if (!std::filesystem::exists(DataFile("roles"))) GTEST_SKIP() << "the public data is not here";
  for (const auto& [name, fewest] :
       {std::pair{"hc", 14}, {"domino", 20}, {"fire1", 64}, {"apj", 453}}) {
    const std::string file = absl::StrCat(DataFile("roles/"), name, ".tsv.gz");
    const Json total = Lines(Cli({"cover", "--file", file, "--json"})).back();
    EXPECT_EQ(total.at("groups"), fewest);
    EXPECT_EQ(total.at("exact"), true);
  }
  EXPECT_EQ(Lines(Cli({"rules", "--file", DataFile("formats/groceries.csv"), "--format", "baskets",
                       "--min-support", "0.006", "--min-confidence", "0.25", "--json"}))
                .size(),
            463U);
}

}  // namespace
}  // namespace biclique::test

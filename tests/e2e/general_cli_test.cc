// General graphs through the `biclique` command and a real daemon.
#include <filesystem>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

Service GeneralService(const Words& flags = {}) { return Service(flags, {"--kind", "general"}); }

// Each group of a watch, as "REVISION FATE MEMBERS".
Words Changes(const Outcome& outcome) {
  Words changes;
  for (const Json& line : Lines(outcome)) {
    if (!line.contains("vertices")) continue;
    const std::string event = line.at("event");
    std::string text = line.at("revision").dump() + " " + line.value("reason", event) + " ";
    for (const std::string& name : line.at("vertices").get<oracle::Names>()) text += name;
    changes.push_back(text);
  }
  return changes;
}

TEST(GeneralGraph, KeepsCliquesAndCountsLoops) {
  Service s = GeneralService();
  ExpectFields(s.Call({"describe", "g"}), R"({"kind": "general", "track": ["cliques"]})");
  ExpectFields(s.Call({"apply", "g", "-"}, "a b\nb a\nc b\nz z\n"),
               R"({"added": 2, "edges_inserted": 2, "loops_dropped": 1})");
  s.Apply("c a\nc d\n");
  EXPECT_EQ(GroupsOf(s.Call({"list", "g", "--min-size", "3"})),
            (oracle::Groups{{{"a", "b", "c"}, {}}}));
  for (const char* flag : {"--vertex", "--left", "--right"}) {
    EXPECT_EQ(GroupsOf(s.Call({"list", "g", flag, "d"})), (oracle::Groups{{{"c", "d"}, {}}}));
  }
  ExpectFields(s.Call({"apply", "g", "-", "--delete"}, "b c\nb b\n"),
               R"({"edges_deleted": 1, "loops_dropped": 1})");
  s.daemon.Restart(SIGKILL);
  s.ExpectStats(R"({"edges": 3, "vertices": 4, "cliques": 3, "bicliques": null})");
  EXPECT_THAT(Changes(s.Call({"watch", "g", "--after", "1", "--until", "3", "--vertex", "b"})),
              testing::UnorderedElementsAre("2 added abc", "2 subsumed ab", "2 subsumed bc",
                                            "3 broken abc", "3 added ab"));
  ExpectFields(s.Call({"verify", "g"}), R"({"equal": true, "checked": ["cliques"]})");
}

TEST(GeneralGraph, LoadsAndAlters) {
  Service s = GeneralService();
  ExpectFields(s.Call({"load", "g", "-"}, "b a\na b\nb c\nc a\nd c\nd d\n"),
               R"({"edges": 4, "added": 2, "loops_dropped": 1})");
  ExpectFields(s.Call({"alter", "g", "--track", "cliques,bicliques"}), R"({"kind": "general"})");
  s.ExpectStats(R"({"cliques": 2, "bicliques": 3})");
  ExpectFields(s.Call({"list", "g", "--count"}), R"({"count": 2})");
  ExpectFields(s.Call({"list", "g", "--count", "--family", "bicliques"}), R"({"count": 3})");
  s.Apply("- c d\n");
  ExpectFields(s.Call({"alter", "g", "--min-size", "3"}), R"({"min_size": 3})");
  s.daemon.Restart(SIGKILL);
  s.ExpectStats(R"({"edges": 3, "cliques": 1, "bicliques": 0})");
  ExpectFields(s.Call({"verify", "g"}), R"({"cliques_equal": true, "bicliques_equal": true})");

  s.Apply("- a b\n- c b\n- a c\n");
  ExpectFields(s.Call({"alter", "g", "--min-size", "1"}), R"({"edges": 0})");
  ExpectFields(s.Call({"load", "g", "-"}, "a b\nb c\nc a\n"), R"({"added": 4})");
}

TEST(GeneralGraph, RefusesABatchOverTheBudget) {
  const Service s = GeneralService({"--max-changes", "2"});
  s.Apply("a b\n");
  ExpectFailure(s.Call({"apply", "g", "-"}, "b c\nc d\nd e\n"), {"--max-changes"});
  s.ExpectStats(R"({"revision": 1, "edges": 1, "cliques": 1})");
  ExpectFields(s.Call({"verify", "g"}), R"({"equal": true})");
}

TEST(GeneralGraph, ExplainsWhatAKindDoesNotSupport) {
  const Service s = GeneralService();
  ExpectFailure(s.Call({"create", "h", "--kind", "general", "--track", "cores"}), {"cannot track"});
  ExpectFailure(s.Call({"create", "h", "--track", "cliques"}), {"--kind general"});
  ExpectFailure(s.Call({"create", "h", "--min-size", "3"}), {"--min-left"});
  ExpectFailure(s.Call({"alter", "g", "--track", "maximum"}), {"cannot track"});
  ExpectFailure(s.Call({"alter", "g", "--min-left", "2"}), {"--min-size"});
  ExpectFailure(s.Call({"maximum", "g"}), {"bipartite"});
  ExpectFailure(s.Call({"core", "g", "--alpha", "1", "--beta", "1"}), {"bipartite"});
  ExpectFailure(s.Call({"watch", "g", "--maximum"}), {"bipartite"});
  Lines(s.Call({"create", "h"}));
  for (const char* command : {"list", "watch"}) {
    ExpectFailure(s.Call({command, "g", "--min-right", "2"}), {"--min-size"});
    ExpectFailure(s.Call({command, "g", "--family", "bicliques"}), {"--track"});
    ExpectFailure(s.Call({command, "h", "--family", "cliques"}), {"general"});
    ExpectFailure(s.Call({command, "h", "--vertex", "a"}), {"--vertex", "--left"});
  }
  s.ExpectStats(R"({"revision": 0})");
}

TEST(RealData, TheCliquesAndBicliquesOfGnutella) {
  const std::string file = DataFile("p2p-Gnutella09.txt");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  Service s({}, {"--kind", "general", "--track", "cliques,bicliques"});
  Lines(s.Call({"apply", "g", file}));
  s.ExpectStats(R"({"cliques": 24480, "bicliques": 20332})");
  s.daemon.Restart(SIGKILL);
  EXPECT_EQ(GroupsOf(s.Call({"list", "g"})).size(), 24'480U);
  EXPECT_EQ(GroupsOf(s.Call({"list", "g", "--family", "bicliques"})).size(), 20'332U);
  ExpectFields(Cli({"list", "--file", file, "--kind", "general", "--track", "bicliques", "--count",
                    "--json"}),
               R"({"count": 20332})");
  Lines(s.Call({"apply", "g", file, "--delete", "--columns", "2,1"}));
  s.ExpectStats(R"({"edges": 0, "cliques": 0, "bicliques": 0})");
}

TEST(RealData, TheCliquesOfWikiVoteInBatches) {
  const std::string file = DataFile("wiki-Vote.txt");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  const Service s = GeneralService();
  const Json totals = Lines(s.Call({"apply", "g", file})).at(0);
  EXPECT_EQ(totals.value("added", 0) - totals.value("removed", 0), 459'002);
  s.ExpectStats(R"({"cliques": 459002})");
  ExpectFields(s.Call({"verify", "g"}), R"({"equal": true})");
}

TEST(RealData, TheCliquesOfEnronFromBothDirectionsOfItsEdges) {
  const std::string file = DataFile("Email-Enron.txt");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  Service s = GeneralService();
  // The first line holds the sizes.
  ExpectFields(s.Call({"load", "g", file, "--header"}), R"({"edges": 183831, "added": 226859})");
  s.daemon.Restart(SIGKILL);
  ExpectFields(s.Call({"list", "g", "--count"}), R"({"count": 226859})");
}

}  // namespace
}  // namespace biclique::test

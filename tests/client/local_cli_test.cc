// The commands that need no daemon.
#include <algorithm>
#include <random>

#include "tests/support/cli.h"

namespace biclique::test {
namespace {

oracle::Edges EdgesOf(const std::string& text) {
  oracle::Edges edges;
  std::istringstream in(text);
  for (std::string left, right; in >> left >> right;) edges.emplace(left, right);
  return edges;
}

TEST(ListFile, EqualsTheOracle) {
  const std::string text = Cli({"generate", "--edges", "200", "--block-left", "4"}).out;
  const oracle::Edges edges = EdgesOf(text);
  ASSERT_EQ(edges.size(), 200U);
  EXPECT_EQ(GroupsOf(Cli({"list", "--file", "-", "--json"}, text)),
            oracle::MaximalBicliques(edges));
  EXPECT_EQ(
      GroupsOf(Cli({"--json", "list", "--file", "-", "--min-left", "2", "--min-right", "3"}, text)),
      oracle::MaximalBicliques(edges, 2, 3));
}

TEST(ListFile, CountsFiltersAndLimits) {
  ExpectFields(Cli({"list", "--file", "-", "--count", "--json"}, Crown(5)),
               R"({"count": 30, "truncated": false})");
  ExpectFields(Cli({"list", "--file", "-", "--count", "--json", "--limit", "4"}, Crown(5)),
               R"({"count": 4, "truncated": true})");
  EXPECT_EQ(Cli({"list", "--left", "0", "--left", "1", "--right", "2", "--count", "--file", "-"},
                Crown(5))
                .out,
            "4\n");
  const Outcome one = Cli({"list", "--file", "-", "--limit", "1", "--json"}, Crown(30));
  EXPECT_EQ(Lines(one).size(), 1U);
  EXPECT_THAT(one.err, testing::HasSubstr("there are more"));
  ExpectFailure(Cli({"list", "--file", "-", "--count", "--timeout", "50ms"}, Crown(60)),
                {"deadline", "--timeout"});
}

TEST(ListFile, TreatsPlainRowsAsItDoesAnyOthers) {
  const std::string text = "user,item\na,x\nb,x\n";
  EXPECT_EQ(Cli({"list", "--file", "-", "--format", "csv", "--header"}, text).out,
            "2x1  a b | x\n");
  EXPECT_EQ(Cli({"list", "--file", "-", "--columns", "item,user"}, text).out, "1x2  x | a b\n");
}

TEST(ListFile, ReadsAheadInOrderAndStopsAtAFault) {
  std::string text;
  for (int i = 0; i < 60'000; ++i) text += "+ u" + std::to_string(i) + " x\n";
  for (int i = 2; i < 60'000; ++i) text += "- u" + std::to_string(i) + " x\n";
  for (const char* threads : {"1", "2"}) {
    EXPECT_EQ(Cli({"list", "--file", "-", "--threads", threads}, text).out, "2x1  u0 u1 | x\n");
    ExpectFailure(Cli({"list", "--file", "-", "--threads", threads}, text + "+ alone\n"),
                  {":119999:"});
  }
}

TEST(ListFile, EscapesNames) {
  const std::string name = "a\"\\\x1B[0m\x7F\xC2\x9B\xE2\x80\xAE\xE2\x80\xAC é";
  EXPECT_EQ(GroupsOf(Cli({"list", "--file", "-", "--json"}, name + "\t1\n")),
            (oracle::Groups{{{name}, {"1"}}}));
  EXPECT_EQ(Cli({"list", "--file", "-"}, name + "\t1\nb\t1\n").out,
            R"(2x1  "a\"\\\u001b[0m\u007f\u009b\u202e\u202c é" b | 1)"
            "\n");
}

TEST(ListFile, AClosedPipeIsQuietAndAFullDiskIsNot) {
  const auto shell = [](const char* script) {
    return RunProgram({"/bin/bash", "-o", "pipefail", "-c", script, BICLIQUE_PROGRAM}, Crown(40));
  };
  const Outcome head = shell(R"("$0" list --file - --json | head -1)");
  EXPECT_EQ(Lines(head).size(), 1U);
  EXPECT_EQ(head.err, "");
  ExpectFailure(shell(R"("$0" list --file - > /dev/full)"), {"cannot write", "No space"});
}

// A dense random graph, whose maximum takes far too long to prove.
std::string HardGraph() {
  std::mt19937 random(1);
  std::string text;
  for (int i = 0; i < 200 * 200; ++i) {
    if (random() % 10 != 0) text += std::to_string(i / 200) + " " + std::to_string(i % 200) + "\n";
  }
  return text;
}

TEST(MaximumFile, PrintsTheLargestOrThatThereIsNone) {
  const std::string text = "a x\na y\nb x\nb y\nc x\n";
  EXPECT_EQ(Cli({"maximum", "--file", "-", "--top", "3"}, text).out,
            "4 edges  2x2  a b | x y\n3 edges  3x1  a b c | x\n");
  ExpectFields(Cli({"maximum", "--file", "-", "--json", "--left", "c"}, text),
               R"({"edges": 3, "right": ["x"], "exact": true, "upper_bound": 3})");
  ExpectFields(Cli({"maximum", "--file", "-", "--json", "--min-right", "3"}, text),
               R"({"edges": 0, "left": [], "right": [], "exact": true})");
  ExpectFailure(Cli({"maximum", "--file", "-", "--track", "cores"}, text), {"track", "maximum"});
  ExpectFailure(Cli({"maximum", "--file", "-", "--top", "0"}, text), {"--top", "at least 1"});
}

TEST(MaximumFile, SaysWhenATimeoutCutTheSearch) {
  const std::string text = HardGraph();
  const Json line =
      Lines(Cli({"maximum", "--file", "-", "--timeout", "200ms", "--json"}, text)).at(0);
  EXPECT_EQ(line.at("exact"), false);
  EXPECT_GT(line.at("upper_bound"), line.at("edges"));
  EXPECT_TRUE(oracle::IsBiclique(EdgesOf(text), GroupOf(line)));
  EXPECT_THAT(Cli({"maximum", "--file", "-", "--timeout", "0s"}, text).out,
              testing::HasSubstr("inexact"));
}

TEST(CoreFile, EqualsPlainPeeling) {
  const std::string text = Cli({"generate", "--edges", "300"}).out;
  for (const size_t alpha : {1U, 2U, 8U, 90U}) {
    EXPECT_EQ(GroupsOf(Cli({"core", "--file", "-", "--alpha", std::to_string(alpha), "--beta", "3",
                            "--json"},
                           text)),
              oracle::Groups{oracle::Core(EdgesOf(text), alpha, 3)});
  }
  EXPECT_EQ(Cli({"core", "--file", "-", "--alpha", "1", "--beta", "1"}, "a x\n").out,
            "left   a\nright  x\n");
  ExpectFields(
      Cli({"core", "--file", "-", "--alpha", "3", "--beta", "3", "--count", "--json"}, Crown(4)),
      R"({"left_count": 4, "right_count": 4})");
  ExpectFields(Cli({"core", "--file", "-", "--right", "0", "--json"}, Crown(40)),
               R"({"cores": [{"alpha": 39, "beta": 39}]})");
}

TEST(CoreFile, RefusesBadQuestions) {
  for (const char* bad : {"0", "-1", "1.5"}) {
    ExpectFailure(Cli({"core", "--file", "-", "--alpha", bad, "--beta", "1"}),
                  {"--alpha", "at least 1"});
    ExpectFailure(Cli({"core", "--file", "-", "--alpha", "1", "--beta", bad}),
                  {"--beta", "at least 1"});
  }
  ExpectFailure(Cli({"core", "--file", "-", "--alpha", "1"}), {"--beta"});
  ExpectFailure(Cli({"core", "--file", "-", "--left", "a", "--right", "x"}), {"one vertex"});
  ExpectFailure(Cli({"core", "--file", "-", "--left", "a", "--track", "maximum"}),
                {"track", "cores"});
}

TEST(Replay, FinishesTheSearchForTheMaximumAndSplitsItsTime) {
  ExpectFields(
      Cli({"replay", "-", "--max-search-work", "1", "--json"}, Crown(10)),
      R"({"maximum_edges": 25, "maximum_exact": true, "inexact_batches": 1, "degeneracy": 9})");
  ExpectFields(Cli({"replay", "-", "--batch-size", "2", "--json"},
                   "a x\nb x\nc x\nd x\ne x\n- a x\n- b x\n"),
               R"({"batches": 4, "insert_batches": 2, "delete_batches": 1, "maximum_edges": 3})");
  ExpectFields(Cli({"replay", "-", "--track", "maximum", "--batch-size", "40000",
                    "--max-search-work", "1", "--timeout", "2s", "--json"},
                   HardGraph()),
               R"({"maximum_exact": false})");
}

TEST(Replay, PrintsTotals) {
  const Outcome outcome = Cli({"replay", "-", "--batch-size", "1", "--json"}, "a x\nb x\n- a x\n");
  ExpectFields(outcome,
               R"({"batches": 3, "added": 3, "removed": 2, "members": 12, "bicliques": 1})");
  const Json line = Lines(outcome).at(0);
  EXPECT_GE(line.at("seconds").get<double>(), line.at("worst_batch_seconds").get<double>());
  EXPECT_GT(line.at("signature_bytes"), 0);

  const TempDir dir;
  const std::string crown = dir.Write("crown", Crown(4));
  ExpectFields(Cli({"replay", crown, "--base", crown, "--delete", "--json"}),
               R"({"added": 0, "removed": 14, "bicliques": 0, "edges": 0})");
  ExpectFailure(Cli({"replay", crown, "--max-changes", "5"}), {"batch 1", "--max-changes"});
}

// A triangle with a tail, one edge in both directions, and two loops.
constexpr char kGeneralGraph[] = "a b\nb a\nb c\nc a\nc d\nd d\ne e\n";

TEST(ListFile, ListsAGeneralGraphAndReportsItsLoops) {
  const auto list = [](Words flags) {
    flags.insert(flags.begin(), {"list", "--file", "-", "--kind", "general", "--json"});
    return Cli(flags, kGeneralGraph);
  };
  EXPECT_EQ(GroupsOf(list({})), (oracle::Groups{{{"a", "b", "c"}, {}}, {{"c", "d"}, {}}}));
  EXPECT_THAT(list({}).err, testing::HasSubstr("dropped 2 loops"));
  EXPECT_EQ(GroupsOf(list({"--vertex", "d"})), (oracle::Groups{{{"c", "d"}, {}}}));
  ExpectFields(list({"--count", "--min-size", "3"}), R"({"count": 1})");
  ExpectFields(list({"--count", "--track", "bicliques"}), R"({"count": 3})");
  ExpectFields(list({"--count", "--family", "bicliques", "--vertex", "d"}), R"({"count": 1})");
  ExpectFailure(list({"--track", "cores"}), {"general graph cannot track"});
  ExpectFailure(list({"--min-left", "2"}), {"--min-size"});
  ExpectFailure(Cli({"list", "--file", "-", "--vertex", "a"}, "a b\n"), {"--vertex", "--left"});
  EXPECT_EQ(Cli({"list", "--file", "-"}, kGeneralGraph).err, "");
  ExpectFailure(Cli({"maximum", "--file", "-", "--kind", "general"}, kGeneralGraph), {"bipartite"});
  ExpectFailure(Cli({"core", "--file", "-", "--kind", "general", "--left", "a"}, kGeneralGraph),
                {"bipartite"});
}

TEST(Replay, CountsCliquesAndLoops) {
  ExpectFields(
      Cli({"replay", "-", "--kind", "general", "--batch-size", "1", "--json"}, kGeneralGraph),
      R"({"added": 4, "removed": 2, "members": 13, "cliques": 2, "bicliques": null,
          "edges": 4, "vertices": 4, "loops_dropped": 2})");
  const TempDir dir;
  ExpectFields(Cli({"replay", "-", "--base", dir.Write("base", kGeneralGraph), "--kind", "general",
                    "--track", "cliques,bicliques", "--json"},
                   "- d c\n- a a\n"),
               R"({"cliques": 1, "bicliques": 3, "edges": 3, "loops_dropped": 3})");
}

TEST(Generate, IsSeededAndSpreadsItsRingThroughTheStream) {
  const Words command = {"generate", "--edges", "50000", "--names", "reviews"};
  const std::string text = Cli(command).out;
  EXPECT_TRUE(text == Cli(command).out);
  EXPECT_NE(Cli({"generate", "--edges", "200"}).out,
            Cli({"generate", "--edges", "200", "--seed", "2"}).out);
  EXPECT_EQ(EdgesOf(text).size(), 50'000U);
  EXPECT_LT(text.find("ring1-"), text.size() / 4);
  EXPECT_GT(text.rfind("ring1-"), text.size() / 4 * 3);
  const oracle::Groups rings =
      GroupsOf(Cli({"list", "--file", "-", "--min-left", "6", "--min-right", "6", "--json"}, text));
  ASSERT_EQ(rings.size(), 1U);
  EXPECT_EQ(rings.begin()->left.size(), 12U);
  EXPECT_EQ(rings.begin()->right.size(), 8U);
  ExpectFailure(Cli({"generate", "--edges", "10"}), {"--edges"});
}

TEST(Usage, MistakesGetOneMessage) {
  ExpectFailure(Cli({}), {"--help"});
  ExpectFailure(Cli({"frobnicate"}), {"frobnicate"});
  ExpectFailure(Cli({"list"}), {"GRAPH or --file"});
  ExpectFailure(Cli({"list", "g", "--file", "-"}), {"--file"});
  ExpectFailure(Cli({"list", "--file", "absent.tsv"}), {"absent.tsv", "No such file"});
  ExpectFailure(Cli({"list", "--file", "-"}, "a b\nc\n"), {"<stdin>:2:"});
  ExpectFailure(Cli({"list", "--file", "-", "--left", ""}), {"--left"});
  ExpectFailure(Cli({"list", "--file", "-", "--min-left", "-1"}), {"--min-left"});
  ExpectFailure(Cli({"list", "--file", "-", "--track", "loops"}), {"--track", "loops"});
  ExpectFailure(Cli({"replay", "-", "--batch-size", "0"}), {"--batch-size", "at least 1"});
  ExpectFailure(Cli({"stats", "g", "--server", "nonsense"}), {"HOST:PORT"});
  const Outcome help = Cli({"watch", "--help"});
  EXPECT_EQ(help.code, 0);
  EXPECT_THAT(help.out, testing::HasSubstr("biclique watch reviews"));
}

}  // namespace
}  // namespace biclique::test

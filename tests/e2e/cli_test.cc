// The `biclique` command against a real daemon.
#include "tests/support/cli.h"

#include <filesystem>
#include <random>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// Each line of a watch, as "REVISION EVENT [REASON] [LEFT|RIGHT]".
Words Events(const Outcome& outcome, bool with_maximum = false) {
  Words events;
  for (const Json& line : Lines(outcome)) {
    if (line.at("event") == "maximum" && !with_maximum) continue;
    std::string text = line.at("revision").dump() + " " + line.at("event").get<std::string>();
    if (line.contains("reason")) text += " " + line["reason"].get<std::string>();
    if (line.contains("left")) {
      const oracle::Group group = GroupOf(line);
      text += " ";
      for (const std::string& name : group.left) text += name;
      text += "|";
      for (const std::string& name : group.right) text += name;
    }
    events.push_back(text);
  }
  return events;
}

TEST(Commands, PrintTheirFields) {
  const Service s;
  ExpectFields(s.Call({"apply", "g", "-"}, ""), R"({"revision": 0, "batches": 0})");
  ExpectFields(s.Call({"apply", "g", "-", "--batch-size", "2"}, "a x\na y\nb x\n"),
               R"({"revision": 2, "batches": 2, "added": 2, "removed": 0})");
  s.ExpectStats(R"({"revision": 2, "edges": 3, "bicliques": 2})");
  EXPECT_EQ(GroupsOf(s.Call({"list", "g"})),
            (oracle::Groups{{{"a"}, {"x", "y"}}, {{"a", "b"}, {"x"}}}));
  ExpectFields(s.Call({"list", "g", "--right", "y"}), R"({"left": ["a"]})");
  ExpectFields(s.Call({"list", "g", "--count"}), R"({"count": 2, "truncated": false})");
  EXPECT_EQ(Lines(s.Call({"list", "g", "--limit", "1"})).size(), 1U);
  ExpectFields(s.Call({"verify", "g"}), R"({"revision": 2, "equal": true})");
  ExpectFields(s.Call({"apply", "g", "-", "--delete"}, "a y\n"),
               R"({"revision": 3, "added": 0, "removed": 1})");
  ExpectFields(s.Call({"alter", "g", "--min-left", "3"}), R"({"revision": 4, "min_left": 3})");
  ExpectFields(s.Call({"describe", "g"}), R"({"kind": "bipartite", "min_left": 3, "edges": 2})");
  EXPECT_EQ(RunProgram({"/usr/bin/env", "BICLIQUE_SERVER=" + s.daemon.address(), BICLIQUE_PROGRAM,
                        "list", "g", "--count"})
                .out,
            "0\n");
  ExpectFields(s.Call({"graphs"}), R"({"graph": "g"})");
  ExpectFields(s.Call({"drop", "g"}), R"({"dropped": "g"})");
  EXPECT_TRUE(Lines(s.Call({"graphs"})).empty());
}

TEST(Commands, AnswerAboutTheMaximumAndTheCores) {
  const Service s;
  ExpectFields(s.Call({"maximum", "g"}),
               R"({"revision": 0, "edges": 0, "left": [], "right": [], "exact": true})");
  s.Apply("a x\na y\nb x\nb y\nc x\n");
  const oracle::Groups square = {{{"a", "b"}, {"x", "y"}}};
  EXPECT_EQ(GroupsOf(s.Call({"maximum", "g"})), square);
  ExpectFields(s.Call({"maximum", "g", "--wait", "--timeout", "1m"}),
               R"({"revision": 1, "edges": 4, "exact": true, "upper_bound": 4})");
  ExpectFields(s.Call({"maximum", "g", "--min-left", "3"}), R"({"edges": 3, "right": ["x"]})");
  ExpectFields(s.Call({"maximum", "g", "--left", "c"}), R"({"edges": 3})");
  EXPECT_EQ(GroupsOf(s.Call({"maximum", "g", "--top", "5"})), GroupsOf(s.Call({"list", "g"})));
  EXPECT_EQ(GroupsOf(s.Call({"core", "g", "--alpha", "2", "--beta", "2"})), square);
  ExpectFields(s.Call({"core", "g", "--alpha", "3", "--beta", "1"}),
               R"({"revision": 1, "left": [], "right": []})");
  ExpectFields(s.Call({"core", "g", "--alpha", "1", "--beta", "3", "--count"}),
               R"({"left_count": 3, "right_count": 1})");
  ExpectFields(s.Call({"core", "g", "--left", "a"}),
               R"({"cores": [{"alpha": 1, "beta": 3}, {"alpha": 2, "beta": 2}]})");
  ExpectFailure(s.Call({"core", "g", "--right", "a"}), {"no right vertex"});
  s.ExpectStats(R"({"degeneracy": 2, "maximum_edges": 4, "maximum_exact": true})");
  ExpectFields(s.Call({"verify", "g"}),
               R"({"bicliques_equal": true, "cores_equal": true, "maximum_equal": true})");

  Lines(s.Call({"alter", "g", "--track", "bicliques"}));
  ExpectFailure(s.Call({"maximum", "g"}), {"track", "maximum"});
  ExpectFailure(s.Call({"watch", "g", "--maximum"}), {"track", "maximum"});
  ExpectFailure(s.Call({"core", "g", "--alpha", "1", "--beta", "1"}), {"track", "cores"});
}

TEST(Watch, PrintsEveryRevision) {
  const Service s;
  for (const char* batch : {"a x\n", "b x\n", "a x\n", "- a x\n"}) s.Apply(batch);
  EXPECT_THAT(Events(s.Call({"watch", "g", "--after", "0", "--until", "4", "--left", "a"})),
              testing::UnorderedElementsAre("0 start", "1 added a|x", "1 commit", "2 added ab|x",
                                            "2 removed subsumed a|x", "2 commit", "3 commit",
                                            "4 removed broken ab|x", "4 commit"));
  EXPECT_THAT(Events(s.Call({"watch", "g", "--after", "0", "--until", "2", "--min-left", "9"})),
              ElementsAre("0 start", "1 commit", "2 commit"));
  EXPECT_THAT(Events(s.Call({"watch", "g", "--after", "3", "--until", "4", "--counts"})),
              ElementsAre("3 start", "4 commit"));
  EXPECT_THAT(Events(s.Call({"watch", "g", "--until", "4"})), ElementsAre("4 start"));
  const Outcome snapshot = s.Call({"watch", "g", "--snapshot", "--until", "4"});
  ASSERT_THAT(Events(snapshot), ElementsAre("4 start", "4 snapshot", "4 added b|x", "4 commit"));
  const Json id = Lines(s.Call({"list", "g"})).at(0).at("id");
  // The group, and the same as the maximum.
  EXPECT_EQ(Lines(snapshot).at(2).at("id"), id);
  EXPECT_EQ(Lines(snapshot).at(3).at("id"), id);
  EXPECT_THAT(Events(s.Call({"watch", "g", "--after", "0", "--until", "4", "--maximum"}), true),
              ElementsAre("0 start", "1 maximum a|x", "2 maximum ab|x", "4 maximum b|x"));
}

TEST(Watch, FollowsALoadAndALivePipeAcrossARestart) {
  Service s;
  Process changes(s.Command({"watch", "g", "--until", "3"}));
  Process mirror(s.Command({"watch", "g", "--snapshot", "--until", "3"}));
  ASSERT_TRUE(Prints(changes, "start") && Prints(mirror, "commit"));
  ExpectFields(s.Call({"load", "g", "-"}, "a x\na x\n"), R"({"revision": 1, "edges": 1})");
  ASSERT_TRUE(Prints(mirror, R"("revision":1,"event":"commit")"));
  Process writer(s.Command({"apply", "g", "-", "--batch-size", "1"}));
  writer.Feed("b y\n");
  ASSERT_TRUE(Prints(changes, R"("revision":2,"event":"commit")"));
  s.daemon.Restart(SIGKILL);
  writer.Feed("c z\n");
  EXPECT_THAT(Events(changes.Wait()), ElementsAre("0 start", "1 reset", "1 commit", "2 added b|y",
                                                  "2 commit", "3 added c|z", "3 commit"));
  EXPECT_THAT(
      Events(mirror.Wait()),
      ElementsAre("0 start", "0 snapshot", "0 commit", "1 reset", "1 snapshot", "1 added a|x",
                  "1 commit", "2 added b|y", "2 commit", "3 added c|z", "3 commit"));
  ExpectFields(writer.Wait(), R"({"revision": 3, "batches": 2})");
}

TEST(BadInput, Graphs) {
  const Service s;
  for (const char* command : {"describe", "drop", "list", "maximum", "stats", "verify", "watch"}) {
    ExpectFailure(s.Call({command, "absent"}), {"absent"});
  }
  ExpectFailure(s.Call({"apply", "absent", "-"}, "a x\n"), {"absent"});
  ExpectFailure(s.Call({"load", "absent", "-"}, "a x\n"), {"absent"});
  ExpectFailure(s.Call({"create", "g"}), {"exists"});
  ExpectFailure(s.Call({"create", ""}), {"empty"});
  ExpectFailure(s.Call({"create", std::string(129, 'g')}), {"too long"});
  ExpectFailure(s.Call({"create", "\xFF"}), {"UTF-8"});
  ExpectFailure(s.Call({"create", "a/b"}), {"bad character"});
  ExpectFailure(s.Call({"watch", "g", "--after", "7"}), {"7"});
  ExpectFailure(s.Call({"watch", "g", "--after", "0", "--history-id", "other"}), {"history"});
  ExpectFields(s.Call({"graphs"}), R"({"graph": "g"})");
}

TEST(BadInput, ChangesNothing) {
  const Service s({"--max-name-bytes", "8", "--max-batch-size", "50", "--max-changes", "20"});
  for (const char* command : {"apply", "load"}) {
    ExpectFailure(s.Call({command, "g", "-"}, "a,x\nb,\n"), {"<stdin>:2:", "empty", "Nothing was"});
    ExpectFailure(s.Call({command, "g", "-"}, "a x\n\x81 x\n"), {"<stdin>:2:", "UTF-8"});
    ExpectFailure(s.Call({command, "g", "-"}, "a x\nb\n"), {"<stdin>:2:", "fields"});
    ExpectFailure(s.Call({command, "g", "-"}, "a x\n123456789 x\n"),
                  {"--max-name-bytes", "<stdin>:2"});
  }
  ExpectFailure(s.Call({"apply", "g", "-"}, Crown(8)), {"lines 1 to 56", "--max-batch-size"});
  ExpectFailure(s.Call({"apply", "g", "-"}, Crown(6)), {"--max-changes", "Nothing was applied"});
  ExpectFailure(s.Call({"apply", "g", "-", "--expect-revision", "3"}, "a x\n"), {"revision"});
  s.ExpectStats(R"({"revision": 0, "edges": 0, "bicliques": 0})");
  ExpectFields(s.Call({"load", "g", "-"}, Crown(9)), R"({"revision": 1, "added": 510})");
  ExpectFailure(s.Call({"load", "g", "-"}, "a x\n"), {"Nothing was loaded"});
}

TEST(BadInput, ApplySaysHowToResume) {
  const Service s({"--max-name-bytes", "8"});
  const TempDir dir;
  const auto apply = [&](const char* fifth, const char* from) {
    const std::string file =
        dir.Write("f", std::string("a x\n# b\nb x\nc x\n") + fifth + "\ne x\nf x\n");
    return s.Call({"apply", "g", file, "--batch-size", "2", "--from-line", from});
  };
  ExpectFailure(apply("d", "1"), {dir.Path("f:5:"), "revision: 1", "--from-line 4"});
  ExpectFailure(apply("123456789 x", "4"), {"lines 4 to 5", "Nothing was", "--from-line 4"});
  s.ExpectStats(R"({"revision": 1, "edges": 2})");
  ExpectFields(apply("d x", "4"), R"({"revision": 3, "edges_inserted": 4})");
}

TEST(BadInput, NotesComeBeforeAnythingIsSent) {
  const Service s({"--max-name-bytes", "8"});
  for (const char* command : {"apply", "load"}) {
    const Outcome outcome = s.Call({command, "g", "-"}, "user,item,stars\nann,123456789,4\n");
    EXPECT_EQ(outcome.code, 1);
    EXPECT_THAT(outcome.err, HasSubstr("as right; --columns picks others\nbiclique: "));
  }
}

TEST(BadInput, ASecondDaemonOrNone) {
  Service s;
  const TempDir dir;
  const Outcome port = RunProgram(
      {Daemon::program(), "--data-dir", dir.Path("data"), "--listen", s.daemon.address()});
  EXPECT_NE(port.code, 0);
  EXPECT_THAT(port.err, testing::AllOf(HasSubstr(s.daemon.address()), HasSubstr("in use")));
  const Outcome folder =
      RunProgram({Daemon::program(), "--data-dir", s.daemon.data_dir(), "--listen", "127.0.0.1:0"});
  EXPECT_NE(folder.code, 0);
  EXPECT_THAT(folder.err, HasSubstr(s.daemon.data_dir()));
  s.ExpectStats(R"({"revision": 0})");

  Process watch(s.Command({"watch", "g", "--retry-for", "100ms"}));
  ASSERT_TRUE(Prints(watch, "start"));
  s.daemon.Stop();
  EXPECT_THAT(watch.Wait().err, HasSubstr("has been unavailable for 100ms"));
  for (const char* command : {"create", "stats", "watch"}) {
    ExpectFailure(s.Call({command, "g", "--retry-for", "200ms"}),
                  {s.daemon.address(), "not running", "bicliqued"});
  }
}

TEST(Queries, EndOnATimeoutOrAClosedPipe) {
  const Service s;
  Lines(s.Call({"load", "g", "-"}, Crown(16)));
  ExpectFailure(s.Call({"verify", "g", "--timeout", "0s"}), {"deadline", "--timeout"});
  const Outcome idle = s.Call({"watch", "g", "--timeout", "100ms"});
  EXPECT_EQ(idle.code, 1);
  EXPECT_THAT(idle.err, HasSubstr("deadline"));
  for (const Words& endless : {Words{"list", "g"}, Words{"watch", "g", "--snapshot"}}) {
    Words command = s.Command(endless);
    command.insert(command.begin(),
                   {"/bin/bash", "-o", "pipefail", "-c", R"("$0" "$@" | head -1)"});
    const Outcome head = RunProgram(command);
    EXPECT_EQ(Lines(head).size(), 1U);
    EXPECT_EQ(head.err, "");
  }
  s.ExpectStats(R"({"bicliques": 65534})");
}

// Nine in ten of the edges of a block. At size 200, no search for the maximum ends during a test.
std::string DenseBlock(int size) {
  std::mt19937 random(size);
  std::string text;
  for (int i = 0; i < size * size; ++i) {
    if (random() % 10 != 0)
      text += std::to_string(i / size) + " " + std::to_string(i % size) + "\n";
  }
  return text;
}

TEST(SlowMaximum, IsAnsweredWhileABatchRuns) {
  const Service s({"--max-search-work", "1000000000000000", "--max-work", "1000000000000000"},
                  {"--track", "cores,maximum"});
  s.Apply("a x\na y\n");
  const TempDir dir;
  Process apply(
      s.Command({"apply", "g", dir.Write("edges", DenseBlock(200)), "--batch-size", "40000"}));
  // Even a refusal needs the graph's writer, which the batch holds.
  ASSERT_TRUE(Eventually([&] {
    const Words probe = {"apply", "g", "-", "--expect-revision", "9", "--timeout", "500ms"};
    return s.Call(probe, "b x\n").err.find("--timeout") != std::string::npos;
  }));
  ExpectFields(s.Call({"maximum", "g", "--timeout", "1m"}),
               R"({"revision": 1, "edges": 2, "exact": true})");
  s.ExpectStats(R"({"revision": 1, "maximum_edges": 2})");
  EXPECT_TRUE(apply.Running()) << apply.err();
}

TEST(SlowMaximum, ReachesAWatchAsAStandaloneEvent) {
  const Service s({"--max-search-work", "1"}, {"--track", "maximum"});
  const Process watch(s.Command({"watch", "g"}));
  ASSERT_TRUE(Prints(watch, "start"));
  Lines(s.Call({"load", "g", "-"}, Crown(12)));
  ASSERT_TRUE(
      Prints(watch, R"("revision":1,"event":"maximum","standalone":true,"edges":36,"exact":true)"))
      << watch.out();
  const std::string out = watch.out();
  EXPECT_THAT(out.substr(0, out.find("\"commit\"")), HasSubstr(R"("exact":false)"));
  EXPECT_EQ(out.find("\"commit\""), out.rfind("\"commit\""));
  s.ExpectStats(R"({"revision": 1, "maximum_edges": 36, "maximum_exact": true})");
}

TEST(SlowMaximum, IsPrintedAsInexactWhenTheTimeoutCutsTheWait) {
  const Service s({"--max-search-work", "1000000"}, {"--track", "maximum"});
  Lines(s.Call({"load", "g", "-"}, DenseBlock(200)));
  const Json best = Lines(s.Call({"maximum", "g", "--wait", "--timeout", "3s"})).at(0);
  EXPECT_EQ(best.at("exact"), false);
  EXPECT_GT(best.at("edges"), 0);
  EXPECT_EQ(best.at("edges"), best.at("left").size() * best.at("right").size());
  EXPECT_GT(best.at("upper_bound"), best.at("edges"));
  const Outcome text = Cli({"maximum", "g", "--wait", "--timeout", "3s", "--min-left", "5",
                            "--server", s.daemon.address()});
  EXPECT_EQ(text.code, 0) << text.err;
  EXPECT_THAT(text.out, HasSubstr("inexact"));
}

// The shape of the exact maximum with at least `side` vertices on each side.
std::string MaximumShape(const Service& s, const char* side) {
  const Json line =
      Lines(s.Call({"maximum", "g", "--wait", "--min-left", side, "--min-right", side})).at(0);
  EXPECT_EQ(line.at("exact"), true);
  return std::to_string(line.at("left").size()) + "x" + std::to_string(line.at("right").size());
}

TEST(RealData, TheCoresAndMaximaOfYoutube) {
  const std::string file = DataFile("youtube.el");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  Service s;
  Lines(s.Call({"alter", "g", "--track", "cores,maximum", "--min-left", "3", "--min-right", "3"}));
  ExpectFields(s.Call({"load", "g", file, "--header"}), R"({"edges": 293360})");
  s.daemon.Restart();
  EXPECT_EQ(MaximumShape(s, "1"), "7591x1");
  EXPECT_EQ(MaximumShape(s, "3"), "313x3");
  EXPECT_EQ(MaximumShape(s, "5"), "71x5");
  s.ExpectStats(R"({"degeneracy": 20, "maximum_edges": 939})");
  const struct {
    const char* alpha;
    const char* beta;
    size_t left;
    size_t right;
  } cores[] = {{"2", "2", 39'558, 15'435}, {"5", "10", 9'154, 2'643}, {"10", "5", 3'791, 3'757},
               {"3", "100", 8'451, 190},   {"20", "20", 236, 186},    {"21", "21", 0, 0}};
  for (const auto& [alpha, beta, left, right] : cores) {
    const Json core = Lines(s.Call({"core", "g", "--alpha", alpha, "--beta", beta})).at(0);
    EXPECT_EQ(core.at("left").size(), left) << alpha << "," << beta;
    EXPECT_EQ(core.at("right").size(), right) << alpha << "," << beta;
  }
}

TEST(RealData, TheMaximumOfMovielensWithItsBicliquesUntracked) {
  const std::string file = DataFile("ml-latest-small.ratings.csv");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  const Service s;
  Lines(s.Call({"alter", "g", "--track", "cores,maximum", "--min-left", "3", "--min-right", "3"}));
  ExpectFields(s.Call({"load", "g", file, "--columns", "userId,movieId"}), R"({"edges": 100836})");
  EXPECT_EQ(MaximumShape(s, "3"), "3x697");
  EXPECT_EQ(MaximumShape(s, "5"), "5x322");
}

TEST(RealData, WritersThroughTheDaemonAndBack) {
  const std::string file = DataFile("writer.el");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  Service s;
  // The first line holds the sizes.
  ExpectFields(s.Call({"apply", "g", file, "--header", "--batch-size", "1000"}),
               R"({"revision": 145, "edges_inserted": 144340})");
  s.daemon.Restart(SIGKILL);
  s.ExpectStats(R"({"edges": 144340, "bicliques": 57222})");
  ExpectFields(s.Call({"list", "g", "--count", "--min-left", "3", "--min-right", "3"}),
               R"({"count": 632})");
  EXPECT_EQ(MaximumShape(s, "1"), "246x1");
  EXPECT_EQ(MaximumShape(s, "3"), "34x4");
  EXPECT_EQ(MaximumShape(s, "5"), "14x5");
  int64_t net = 0;
  for (const Json& line :
       Lines(s.Call({"watch", "g", "--after", "0", "--until", "145", "--counts"}))) {
    net += line.value("added", 0) - line.value("removed", 0);
  }
  EXPECT_EQ(net, 57'222);
  Lines(s.Call({"apply", "g", file, "--header", "--delete", "--batch-size", "1000"}));
  s.ExpectStats(R"({"edges": 0, "bicliques": 0})");
}

}  // namespace
}  // namespace biclique::test

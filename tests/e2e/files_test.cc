// Users' files and pipes, through the command and a daemon.
#include <filesystem>

#include "tests/e2e/service.h"

namespace biclique::test {

namespace {

struct Published {
  const char* file;
  uint64_t edges;
  uint64_t groups;  // Zero where none is known, or a test elsewhere checks it.
  bool general = false;
};

const Published kFiles[] = {{"youtube.el", 293'360, 0},
                            {"writer.el", 144'340, 57'222},
                            {"Email-Enron.txt", 183'831, 226'859, true},
                            {"movietweetings-100K.dat", 100'000, 1'565'529},
                            {"ml-latest-small.ratings.csv", 100'836, 0},
                            {"formats/out.moreno_crime_crime", 1'476, 620},
                            {"formats/divorce.mtx", 225, 98},
                            {"formats/karate.mtx", 78, 36, true},
                            {"formats/sandi.net", 613, 299},
                            {"formats/example4.bmat", 200, 21},
                            {"formats/example5.bmat", 7, 6},
                            {"formats/tealady.cxt", 89, 63},
                            {"formats/bob-ross.cxt", 3'221, 3'461},
                            {"formats/keller4.weighted.clq", 9'435, 10'284'321, true},
                            {"formats/disgenet-curated.txt.gz", 26'522, 43'038},
                            {"formats/UCforum.adj", 7'089, 16'261},
                            {"formats/foodmart.txt", 18'319, 6'680},
                            {"formats/groceries.csv", 43'367, 149'502},
                            {"formats/CollegeMsg.txt", 13'838, 12'462, true}};

TEST(FilesTest, PublishedFilesGiveTheirAnswersWithNoFormatFlag) {
  if (!std::filesystem::exists(DataFile("formats"))) GTEST_SKIP() << "the real data is absent";
  for (const Published& published : kFiles) {
    SCOPED_TRACE(published.file);
    Words graph = {"--kind", published.general ? "general" : "bipartite"};
    if (published.groups == 0) graph.insert(graph.end(), {"--track", "cores"});
    if (published.groups > 0 && !published.general)
      graph.insert(graph.end(), {"--track", "bicliques"});
    Words load = {"load", "g", DataFile(published.file)};
    const Json loaded = Lines(Service({}, graph).Call(load)).at(0);
    EXPECT_EQ(loaded.at("edges"), published.edges);
    EXPECT_EQ(loaded.at("added"), published.groups);
  }
}

TEST(FilesTest, ALivePipeSendsPartialBatches) {
  const Service service;
  const auto has_edges = [&](int edges) {
    return Eventually(
        [&] { return Lines(service.Call({"stats", "g"})).at(0).at("edges") == edges; });
  };
  Process apply(service.Command({"apply", "g", "-", "--batch-size", "1000"}));
  apply.Feed("user,item\nann,tea\nbob,t");
  ASSERT_TRUE(has_edges(1));
  apply.Feed("ea\n");
  ASSERT_TRUE(has_edges(2));
  EXPECT_THAT(apply.err(), testing::HasSubstr("skipped line 1 as a header"));
  ExpectFields(apply.Wait(), R"({"batches": 2, "added": 2, "removed": 1})");
}

TEST(FilesTest, ApplyResumesInsideALongRow) {
  const Service service({"--max-name-bytes=3"});
  const TempDir dir;
  const auto apply = [&](const char* last, const char* from) {
    return service.Call({"apply", "g", dir.Write("baskets", std::string("a\nb c d ") + last),
                         "--format", "transactions", "--batch-size", "2", "--from-line", from});
  };
  ExpectFailure(apply("long", "1"), {"lines 2 to 2", "--from-line 2"});
  Lines(apply("e", "2"));
  EXPECT_EQ(GroupsOf(service.Call({"list", "g"})),
            (oracle::Groups{{{"1"}, {"a"}}, {{"2"}, {"b", "c", "d", "e"}}}));
}

TEST(FilesTest, ShowAndCsvWorkOnADaemon) {
  const Service service;
  service.Apply("a x\na y\nb x\nb y\nc x\n=d z\n");
  const std::vector<Json> shown = Lines(service.Call({"show", "g"}));
  ASSERT_EQ(shown.size(), 5U);
  EXPECT_EQ(shown[2],
            Json::parse(R"({"side": "left", "vertex": "c", "member": false, "missing": 1})"));
  const std::string id = Lines(service.Call({"list", "g", "--right", "z"})).at(0).at("id");
  EXPECT_EQ(Lines(service.Call({"show", "g", "--id", id.substr(0, 8)})).at(0).at("vertex"), "=d");
  EXPECT_THAT(Cli({"watch", "g", "--after", "0", "--until", "1", "--csv", "--server",
                   service.daemon.address()})
                  .out,
              testing::HasSubstr("1,added," + id + ",left,\"'=d\"\n"));
}

}  // namespace

}  // namespace biclique::test

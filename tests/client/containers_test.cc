// Archives, XML and JSON documents, and files that are no edge lists.
#include <gmock/gmock.h>

#include "tests/client/parse.h"

namespace biclique::formats {

namespace {

using testing::HasSubstr;

std::string OutputOf(const std::string& script) {
  const test::TempDir dir;
  const test::Outcome outcome =
      test::RunProgram({"/bin/sh", "-ec", "cd " + dir.Path("") + ";" + script});
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  return outcome.out;
}

TEST(Containers, ZipAndXz) {
  const std::string files = "echo ann,tea > a.csv; echo bob,jam > b.csv; echo Hi > README;";
  for (const char* packing : {"xz < a.csv", "zip -q - a.csv README", "zip -q - a.csv | xz",
                              "gzip a.csv; zip -q - a.csv.gz"}) {
    EXPECT_EQ(Parse(OutputOf(files + packing)), "+ann|tea;") << packing;
  }
  const std::string both = OutputOf(files + "zip -q - a.csv b.csv");
  EXPECT_THAT(Parse(both), HasSubstr("a.csv, b.csv; name one file with --member"));
  EXPECT_EQ(Parse(both, {.member = "b.csv"}), "+bob|jam;");
  EXPECT_THAT(Parse(both.substr(0, both.size() - 30)), HasSubstr("get a whole copy"));
  EXPECT_THAT(Parse(OutputOf(files + "xz < a.csv | xz | xz | xz")),
              HasSubstr("more than three times"));
  EXPECT_THAT(Parse(OutputOf("yes \"#$(printf %9999s)\" | head -c 99000000 | gzip -1 | gzip")),
              HasSubstr("expands"));
  EXPECT_THAT(Parse(OutputOf(files + "tar cz a.csv")), HasSubstr("tar archive"));
}

TEST(Containers, GraphMlAndGexf) {
  const std::string edges = R"(<edge source="n1" target="n0"/><edge source="n2" target="n1"/>)";
  const std::string graphml =
      R"(<graphml><key id="k" attr.name="bipartite"><default>0</default></key>
      <key id="n" attr.name="name"/><graph>)" +
      edges + R"(<node id="n0"><data key="n">ann</data></node>
      <node id="n1"><data key="n">t&amp;j</data><data key="k">1</data></node>
      <node id="n2"><data key="n">bob</data></node></graph></graphml>)";
  EXPECT_EQ(Parse(graphml), "+ann|t&j;+bob|t&j;");
  EXPECT_THAT(Parse(graphml.substr(0, graphml.size() - 12)), HasSubstr("whole copy"));
  const std::string plain = "<graphml><graph>" + edges + "</graph></graphml>";
  EXPECT_THAT(Parse(plain), HasSubstr("--kind general"));
  EXPECT_EQ(Parse(plain, {.kind = Kind::kGeneral}), "+n1|n0;+n2|n1;");
  const std::string gexf =
      R"(<?xml version="1.0"?><gexf><graph><nodes><node id="0" label="ann"/><node id="1" label="tea"/>
      </nodes><edges><edge source="0" target="1" weight="2" start="7"/></edges></graph></gexf>)";
  EXPECT_EQ(Parse(gexf, {.times = true}), "+ann|tea@7;");
  EXPECT_EQ(Parse(gexf, {.where = {"weight>2"}}), "");
  EXPECT_THAT(Parse("<!DOCTYPE graphml [<!ENTITY e SYSTEM \"other.txt\">]><graphml>&e;</graphml>"),
              HasSubstr("entities are not read"));
  std::string deep = "<graphml>";
  for (int i = 0; i < 200; ++i) deep += "<a>";
  EXPECT_THAT(Parse(deep), HasSubstr("nested"));
}

TEST(Containers, JsonDocumentsAreStreamed) {
  EXPECT_EQ(Parse("[\n {\"a\": \"x]\\\"\",\n  \"b\": \"y\"},\n {\"a\": 1, \"b\": 2}\n]\n"),
            "+x]\"|y;+1|2;");
  EXPECT_EQ(Parse("{\n \"a\": 1, \"b\": 2\n}\n{\n \"a\": 3, \"b\": 4\n}\n"), "+1|2;+3|4;");
  EXPECT_EQ(Parse("[]"), "");
  EXPECT_THAT(Parse("[[1,2],[3,4]"), HasSubstr("cut short"));
  std::string longer_than_a_line = "[";
  for (int i = 0; i < 20; ++i) longer_than_a_line += "[1,2]," + std::string(1 << 20, ' ');
  EXPECT_EQ(Parse(longer_than_a_line + "[3,4]]").size(), 21 * 5U);
}

TEST(Containers, OtherKindsAreRefusedByName) {
  for (const auto& [text, kind] :
       {std::pair{"<!DOCTYPE html>\n<html><body>a b</body></html>", "HTML"},
        {"<?xml version=\"1.0\"?>\n<rows/>", "neither GraphML nor GEXF"},
        {"<rows>\n<row>a b</row>\n</rows>", "XML"},
        {"graph [\n node [\n id 0\n ]\n]", "GML"},
        {"digraph g {\n a -> b\n}", "DOT"},
        {"PAR1\x15\x04\x15", "Parquet"},
        {"ab\x01\x02\x03\x04\x05 x\n", "binary"}}) {
    EXPECT_THAT(Parse(text), HasSubstr(kind));
  }
  EXPECT_EQ(Parse("<http://a/>\t<http://b/>\n"), "+<http://a/>|<http://b/>;");
  EXPECT_EQ(Parse("[[Tea]],[[Jam]]\n"), "+[[Tea]]|[[Jam]];");
}

}  // namespace

}  // namespace biclique::formats

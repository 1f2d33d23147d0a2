// What the reader makes of each format, and of the ways in which files are saved.
#include <gmock/gmock.h>

#include <random>
#include <regex>

#include "tests/client/parse.h"

namespace biclique::formats {

namespace {

using testing::AllOf;
using testing::HasSubstr;

std::string Through(const std::string& command, const std::string& text) {
  const test::Outcome outcome = test::RunProgram({"/bin/sh", "-c", command}, text);
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  return outcome.out;
}

std::string Notes(const std::string& text, const ReadOptions& options = {}) {
  std::string notes;
  Parse(text, options, &notes);
  return notes;
}

constexpr char kRatings[] = "user,item,stars\nann,thé,4\nbob,thé,3\nann,007,5\n";
constexpr char kEdges[] = "+ann|thé;+bob|thé;+ann|007;";

TEST(Formats, AResavedTableEqualsItsOriginal) {
  for (const char* command : {"cat",
                              "tr , ';'",
                              "tr , '|'",
                              "tr , '\\t'",
                              "tr , ' '",
                              "sed s/,/::/g",
                              "sed 's/,/, /g'",
                              "sed 's/$/,/'",
                              "sed 's/[^,]*/\"&\"/g'",
                              "sed 's/$/\\r/'",
                              "tr '\\n' '\\r'",
                              "sed 1d",
                              "sed 's/,/;/g; 2,$s/$/,5/'",
                              "sed G",
                              "cat; echo ,,",
                              "echo 'Ratings of March'; echo; cat",
                              "echo 'Report,,'; echo 'Made,2024-03-01,'; echo ,,; cat",
                              "echo 'sep=;'; tr , ';'",
                              "echo '% a comment'; echo '# another'; cat",
                              "sed '1s/.*/Kunde,Artikel,Sterne/'",
                              "sed '1s/^/,/; 2,$s/^/7,/'",
                              "sed 's/\\(.*\\),\\(.*\\)/\\2,\\1/'",
                              "iconv -f UTF-8 -t UTF-16",
                              "iconv -f UTF-8 -t UTF-16BE",
                              "iconv -f UTF-8 -t UTF-32",
                              "iconv -f UTF-8 -t CP1252",
                              "gzip",
                              "bzip2",
                              "zstd",
                              "iconv -f UTF-8 -t UTF-16 | gzip"}) {
    EXPECT_EQ(Parse(Through(command, kRatings)), kEdges) << command;
  }
}

TEST(Formats, LargeJoinedAndCutArchives) {
  std::string text;
  for (int i = 0; i < 40'000; ++i) text += "é" + std::to_string(i * 7919 % 40'009) + " x\n";
  const std::string once = Parse(text);
  EXPECT_TRUE(Parse(Through("iconv -f UTF-8 -t UTF-16 | zstd", text)) == once);
  for (const char* command : {"gzip", "bzip2", "zstd", "xz"}) {
    const std::string packed = Through(command, text);
    EXPECT_TRUE(Parse(packed + packed) == once + once) << command;
    EXPECT_THAT(Parse(packed.substr(0, packed.size() - 3)).substr(0, 200), HasSubstr("cut short"))
        << command;
  }
}

TEST(Formats, AnUnclearEncodingIsNamed) {
  EXPECT_THAT(Notes("a th\xE9\n"), HasSubstr("Windows-1252"));
  EXPECT_THAT(Parse("a thé\nb th\xE9\n"), AllOf(HasSubstr("edges:2"), HasSubstr("--encoding")));
  EXPECT_THAT(Parse("a \xF7\xE0\xE9\n"), HasSubstr("--encoding"));
  EXPECT_EQ(Parse("a \xF7\xE0\xE9\n", {.encoding = "CP1251"}), "+a|чай;");
}

TEST(Formats, AHeaderIsSkippedAloudAndAFirstEdgeIsKept) {
  EXPECT_THAT(Notes(kRatings), HasSubstr("skipped line 1 as a header"));
  EXPECT_EQ(Parse("u v\n1 2\n3 4\n5 6\n"), "+1|2;+3|4;+5|6;");
  EXPECT_EQ(Parse("Source,Target\nann,bob\n"), "+ann|bob;");
  EXPECT_EQ(Parse("user,item\nann,tea\nuser,item\nbob,jam\n"), "+ann|tea;+bob|jam;");
  EXPECT_EQ(Parse("user1 item1\nuser2 item2\n"), "+user1|item1;+user2|item2;");
  EXPECT_EQ(Parse("user,group\nuser,admin\n"), "+user|group;+user|admin;");
  EXPECT_EQ(Parse("ann 10\n1 20\n2 30\n3 40\n"), "+ann|10;+1|20;+2|30;+3|40;");
  EXPECT_EQ(Parse("ann tea NA\nbob jam 4\ncy mug 5\n"), "+ann|tea;+bob|jam;+cy|mug;");
  EXPECT_EQ(Parse("user,item\n", {.header = false}), "+user|item;");
  EXPECT_EQ(Parse("1 2 {'a': 3, 'b': 4}\n3 4 {'a': 5, 'b': 6}\n"), "+1|2;+3|4;");
  EXPECT_THAT(Notes("Kunde,Artikel\nann,tea\nbob,jam\n"), HasSubstr("add --header"));
  EXPECT_THAT(Notes("ann,tea\n#tag,jam\n"), HasSubstr("skipped line 2"));
}

TEST(Formats, AmbiguityNamesItsFlag) {
  EXPECT_THAT(Parse("person,drink\nann,tea\nbob,rum\n"), HasSubstr("--no-header"));
  EXPECT_THAT(Parse("a;b,c\nd;e,f\n"), HasSubstr("--separator"));
  EXPECT_THAT(Parse("id,who,what\n1,ann,tea\n2,bob,jam\n3,cy,rum\n"), HasSubstr("--columns"));
  EXPECT_THAT(Parse("a,b\nc,d,e\nf,g,h,i\nj,k\nl,m,n,o,p\nq,r,s\n"),
              HasSubstr("--format transactions"));
  EXPECT_THAT(Parse("9 9 4\n1 2\n3 4\n5 6\n"), HasSubstr("--header"));
}

TEST(Formats, ALineOfSizesIsToldFromAnEdge) {
  std::string path;
  for (int i = 0; i < 300; ++i) path += std::to_string(i) + "\t" + std::to_string(i + 1) + "\n";
  const std::string edges = Parse(path);
  for (const char* sizes : {"301 300\n", "301\t300\n", "300 300 300\n", "301 150\n", "300\n"}) {
    EXPECT_EQ(Parse(sizes + path), edges) << sizes;
    EXPECT_THAT(Notes(sizes + path), HasSubstr("skipped line 1")) << sizes;
  }
  EXPECT_EQ(Parse("301 299\n" + path), "+301|299;" + edges);
  EXPECT_EQ(Parse("7 300\n" + path), "+7|300;" + edges);
  EXPECT_EQ(Parse("2 2 9\nu1 v1\n"), "+u1|v1;");
  EXPECT_EQ(Parse("2 2\n1 1\n1 2\n"), "+2|2;+1|1;+1|2;");
}

TEST(Formats, MatrixMarket) {
  const std::string banner = "%%MatrixMarket matrix ";
  EXPECT_EQ(Parse(banner + "coordinate real general\n% c\n2 3 3\n1 3 0.5\n2 1 0\n2 2 -1e3\n"),
            "+1|3;+2|2;");
  EXPECT_EQ(Parse(banner + "coordinate pattern symmetric\n2 2 1\n2 1\n"), "+1|2;+2|1;");
  EXPECT_EQ(Parse(banner + "array integer general\n2 2\n0\n1\n1\n0\n"), "+2|1;+1|2;");
  EXPECT_EQ(Parse(banner + "array real symmetric\n2 2\n0\n1\n0\n", {.kind = Kind::kGeneral}),
            "+2|1;");
  EXPECT_THAT(Parse(banner + "coordinate pattern general\n2 2 2\n1 1\n"),
              HasSubstr("declares 2 entries and has 1"));
  EXPECT_THAT(Parse(banner + "coordinate pattern general\n2 2 1\n0 1\n"),
              HasSubstr("edges:3: expected an entry"));
}

TEST(Formats, PajekDimacsAndBurmeister) {
  const std::string vertices = "*Vertices 4 2\n1 \"Doe, J. \" 0.1 0.2\n2 \"Doe, J.\"\n3 tea\n";
  for (const char* edges :
       {"*Arcs\n*Edges\n1 3 1\n4 2\n", "*edgeslist\n1 3\n2 4\n", "*Matrix\n1 0\n0 2\n"}) {
    EXPECT_EQ(Parse(vertices + edges), "+Doe, J.|tea;+Doe, J. #2|4;") << edges;
  }
  EXPECT_THAT(Parse(vertices + "*Edges\n1 2\n"), HasSubstr("edges:6: the edge joins"));
  EXPECT_EQ(Parse("c made up\np edge 3 2\nn 1 5\ne 1 2\ne 2 3\n"), "+1|2;+2|3;");
  EXPECT_THAT(Parse("p edge 3 3\ne 1 2\n"), HasSubstr("declares 3 edges"));
  EXPECT_EQ(Parse("B\n\n2\n2\n\nann\n7\ngreen tea\n#jam\nX.\nxX\n"),
            "+ann|green tea;+7|green tea;+7|#jam;");
  EXPECT_THAT(Parse("B\n\n2\n1\n\nann\nbob\ntea\nX\n"), HasSubstr("declares 2 rows"));
}

TEST(Formats, MatricesWithNames) {
  for (const char* top : {"x,y\n", ",x,y\n", "2,2\nx,y\n", "who,x,y\n", "A title\n\n,x,y\n"}) {
    EXPECT_EQ(Parse(top + std::string("ann,1,0\nbob,1,1\n")), "+ann|x;+bob|x;+bob|y;") << top;
  }
  EXPECT_EQ(Parse("1 0\n0 1\n", {.format = "matrix", .header = false}), "+1|1;+2|2;");
  EXPECT_EQ(Parse("\"x\nann,\n", {.format = "matrix", .separator = ","}), "");
  EXPECT_EQ(Parse("0 1 1\n1 0 1\n"), "+0|1;+1|0;");
  EXPECT_THAT(Parse(",x,y\na,1,0\nb,1,q\n", {.format = "matrix"}), HasSubstr("edges:3: cell 2"));
}

TEST(Formats, Transactions) {
  EXPECT_EQ(Parse("a b,c\nd\n\nd,e,f\na b\nc,e\n"),
            "+1|a b;+1|c;+2|d;+3|d;+3|e;+3|f;+4|a b;+5|c;+5|e;");
  EXPECT_EQ(Parse("5 6\n7\n", {.format = "transactions", .row_prefix = "t"}), "+t1|5;+t1|6;+t2|7;");
  EXPECT_EQ(Parse("5 6\n7\n", {.format = "transactions", .from_line = 2}), "+2|7;");
  for (const char* title : {"Baskets\n\n", "My baskets\n"}) {
    EXPECT_EQ(Parse(title + std::string("5 6\n7\n8\n"), {.format = "transactions"}),
              "+1|5;+1|6;+2|7;+3|8;");
  }
  EXPECT_EQ(Parse("a b c\nd\n", {.format = "adjacency"}), "+a|b;+a|c;");
}

TEST(Formats, JsonLines) {
  EXPECT_EQ(Parse("{\"target\": 7, \"source\": \"a\"}\n{\"op\": \"-\", \"source\": \"b\", "
                  "\"target\": \"c\"}"),
            "+a|7;-b|c;");
  EXPECT_EQ(Parse(R"({"a": "x", "b": "y", "t": 5})", {.columns = {"b", "a", "t"}, .times = true}),
            "+y|x@5;");
  EXPECT_EQ(Parse(R"(["x", "y", "1970-01-02"])", {.times = true}), "+x|y@86400;");
  EXPECT_THAT(Parse("{\"left\": \"a\", \"right\": \"b\"}\n{\"left\": \"a\"}"),
              HasSubstr("edges:2: \"right\" is missing"));
}

TEST(Formats, Times) {
  const ReadOptions timed = {.times = true};
  for (const std::string time :
       {"1706659200", "1706659200.25", "2024-01-31", "2024-01-31T00:00:00Z", "2024-01-31 00:00",
        "2024-01-31T01:30:00.5+01:30", "2024-01-30T19:00:00-0500", "20240131T000000Z", "2024/01/31",
        "31 Jan 2024"}) {
    EXPECT_EQ(Parse("a,b," + time, timed), "+a|b@1706659200;") << time;
  }
  EXPECT_EQ(Parse("a b 2024-01-31 00:00:07\n", timed), "+a|b@1706659207;");
  EXPECT_EQ(Parse("a::b::5::1706659200\n", timed), "+a|b@1706659200;");
  EXPECT_EQ(Parse("+ a b 7\n- a b\n", timed), "+a|b@7;-a|b;");
  EXPECT_THAT(Parse("a,b,01/02/2024", timed), HasSubstr("ISO 8601"));
  EXPECT_THAT(Parse("a,b,2024-02-30", timed), HasSubstr("ISO 8601"));
  EXPECT_THAT(Parse("user,item,date\na,b,45322\n", timed), HasSubstr("small number"));
  EXPECT_THAT(Parse("a b 5\nc d\n", timed), HasSubstr("edges:2: the insert has no time"));
  EXPECT_THAT(Parse("user,item,rating\na,b,5\n", timed), HasSubstr("LEFT,RIGHT,TIME"));
}

TEST(Formats, PlainBasketsAreReadAsAnyOthers) {
  std::mt19937 random(1);
  const std::regex path("/[^ ]*/edges");
  const std::vector<std::string> parts = {" ",  " ", " ",  " ",  "\n", "1",
                                          "23", "x", ".0", "\t", "é"};
  for (int i = 0; i < 300; ++i) {
    std::string text = "1 2 3\n";
    for (int k = 0; k < 40; ++k) text += parts[random() % parts.size()];
    for (const char* format : {"transactions", "adjacency"}) {
      // With `skip_incomplete`, no row takes the short cut.
      ReadOptions options = {.format = format};
      options.separator = ' ';
      const auto read = [&] {
        return Parse(text, options) + std::regex_replace(Notes(text, options), path, "");
      };
      const std::string quick = read();
      options.skip_incomplete = true;
      ASSERT_EQ(quick, read());
      ASSERT_TRUE(quick.starts_with("+1|")) << quick;
    }
  }
}

}  // namespace

}  // namespace biclique::formats

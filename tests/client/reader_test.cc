#include "client/formats/reader.h"

#include <gmock/gmock.h>

#include "client/names.h"
#include "tests/client/parse.h"
#include "tests/support/process.h"

namespace biclique::formats {
namespace {

using testing::HasSubstr;

TEST(Reader, EverySpellingGivesTheSameEdges) {
  for (const char* text :
       {"a 007\nb 7\n", "a\t007\nb\t7", "a,007\r\nb,7\r\n", "  a   007 \n\n \r\nb\t7\t\n",
        "# c, d\n% e\tf\na 007 5\nb 7 5\n", "\xEF\xBB\xBF\"a\",\"007\"\nb, 7 ,x\n",
        "+ a 007\n+ b 7\n", "a 007\t\nb 7\t\n"}) {
    EXPECT_EQ(Parse(text), "+a|007;+b|7;") << text;
  }
  EXPECT_EQ(Parse(""), "");
}

TEST(Reader, KeepsNamesExactly) {
  EXPECT_EQ(Parse("Doe, Jane\tgreen tea\n"), "+Doe, Jane|green tea;");
  EXPECT_EQ(Parse("\"Al\" Y\t12\" mix\n"), "+\"Al\" Y|12\" mix;");
  EXPECT_EQ(Parse("\"a,b\",\"say \"\"hi\"\"\"\n"), "+a,b|say \"hi\";");
  EXPECT_EQ(Parse("\"a, b\" c\n"), "+a, b|c;");
  EXPECT_EQ(Parse("a,\"two\n#lines\"\n\"#c\",é\n"), "+a|two\n#lines;+#c|é;");
  EXPECT_EQ(Parse("a,b c\n", {.format = "whitespace"}), "+a,b|c;");
}

TEST(Reader, SignsChooseTheOperation) {
  EXPECT_EQ(Parse("- a b\nc d\n-1 +\n\"-\" e\n"), "-a|b;+c|d;+-1|+;+-|e;");
  EXPECT_EQ(Parse("+,a,b\nc,d\n", {.operation = Operation::kDelete}), "+a|b;-c|d;");
  EXPECT_THAT(Parse("a b\n- a b\n", {.inserts_only = true}), HasSubstr("edges:2: a load cannot"));
}

TEST(Reader, PicksColumns) {
  EXPECT_EQ(Parse("a b c\n- d e f\n", {.columns = {"3", "1"}}), "+c|a;-f|d;");
  EXPECT_EQ(Parse("t,u,v\n1,a,b\n-,2,c,d\n", {.columns = {"v", "u"}}), "+b|a;-d|c;");
  EXPECT_EQ(Parse("op,u,v\n-,a,b\n", {.columns = {"u", "v"}}), "-a|b;");
  EXPECT_EQ(Parse("u,v\na,b\nc,d\n", {.header = true, .from_line = 3}), "+c|d;");
  EXPECT_THAT(Parse("u,v\n", {.columns = {"u", "w"}}), HasSubstr("no column \"w\""));
  EXPECT_THAT(Parse("", {.columns = {"0", "1"}}), HasSubstr("from 1"));
  EXPECT_THAT(Parse("", {.columns = {"1"}}), HasSubstr("two columns"));
}

TEST(Reader, ErrorsNameFileAndLine) {
  EXPECT_THAT(Parse("a b\n\n# c\nd\n"), HasSubstr("edges:4: expected at least 2 fields"));
  EXPECT_THAT(Parse("+ a\n"), HasSubstr("edges:1: expected at least 3 fields"));
  EXPECT_THAT(Parse("a,b\n,c\n"), HasSubstr("edges:2: the left name is empty"));
  EXPECT_THAT(Parse("a \x81\n"), HasSubstr("edges:1: the right name \"\\x81\" is not valid UTF-8"));
  EXPECT_THAT(Parse("a,b\nc,\"d\ne,f\n"), HasSubstr("edges:2: a quote is never closed"));
  EXPECT_THAT(Parse("a,\"b\"c\n"), HasSubstr("edges:1: text follows"));
  EXPECT_THAT(Parse(std::string("aa b\0b", 6)), HasSubstr("edges:1: found a NUL"));
  EXPECT_THAT(Parse("a b\rc d\n"), HasSubstr("edges:1: found a carriage return"));
  EXPECT_THAT(Parse(std::string(17 << 20, 'a')), HasSubstr("edges:1: the line is too long"));
}

TEST(Reader, LinesMayCrossBuffers) {
  std::string text;
  std::string expected;
  for (int i = 0; i < 60'000; ++i) {
    const std::string left = i == 30'000 ? std::string(600'000, 'x') : std::to_string(i);
    text += left + " r\r\n";
    expected += "+" + left + "|r;";
  }
  EXPECT_TRUE(Parse(text) == expected);
}

TEST(Names, Utf8IsStrict) {
  for (const char* good : {"a", "é", "€", "\xF0\x9F\x98\x80", "\xF4\x8F\xBF\xBF"}) {
    EXPECT_TRUE(client::IsUtf8(good)) << good;
  }
  for (const char* bad : {"\x80", "\xC0\x80", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF0\x8F\xBF\xBF",
                          "\xF4\x90\x80\x80", "\xE2\x82", "\xC3("}) {
    EXPECT_FALSE(client::IsUtf8(bad)) << bad;
  }
}

}  // namespace
}  // namespace biclique::formats

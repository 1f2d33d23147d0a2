// Inputs and outputs on which biclique tools tend to fail their users.
#include "tests/support/cli.h"

namespace biclique::test {

namespace {

using testing::HasSubstr;

Outcome List(const std::string& text, Words flags = {}) {
  flags.insert(flags.begin(), {"list", "--file", "-", "--json"});
  return Cli(flags, text);
}

TEST(HardCases, TheEdgeOneOne) {
  EXPECT_EQ(GroupsOf(List("1 1\n")), (oracle::Groups{{{"1"}, {"1"}}}));
}

TEST(HardCases, OneBasketOf28ItemsIsOneResult) {
  std::string basket;
  for (int i = 0; i < 28; ++i) basket += std::to_string(i) + " ";
  for (const Words& flags : {Words(), Words{"--format", "transactions"}}) {
    const oracle::Groups groups = GroupsOf(List(basket, flags));
    ASSERT_EQ(groups.size(), 1U);
    EXPECT_EQ(groups.begin()->right.size(), 28U);
  }
}

// Row i has the cells of the bits of i % 255 + 1, three times over: all sets of 8 kinds of column.
TEST(HardCases, AMatrixOf12000By24) {
  std::string text;
  for (int column = 0; column < 24; ++column) text += ",c" + std::to_string(column);
  for (int row = 0; row < 12'000; ++row) {
    text += "\nr" + std::to_string(row);
    for (int column = 0; column < 24; ++column)
      text += ((row % 255 + 1) >> column % 8 & 1) != 0 ? ",1" : ",0";
  }
  ExpectFields(List(text, {"--count"}), R"({"count": 255})");
}

TEST(HardCases, MinimumSizesThatNothingMeetsGiveAnEmptyResult) {
  EXPECT_TRUE(Lines(List(Crown(4), {"--min-left", "9"})).empty());
}

TEST(HardCases, EveryPairOfMinimumSizesOnAFiveCrown) {
  constexpr size_t kChoices[] = {0, 5, 10, 10, 5};
  for (size_t left = 1; left <= 5; ++left) {
    for (size_t right = 1; right <= 5; ++right) {
      size_t expected = 0;
      for (size_t size = left; size + right <= 5; ++size) expected += kChoices[size];
      EXPECT_EQ(GroupsOf(List(Crown(5), {"--min-left", std::to_string(left), "--min-right",
                                         std::to_string(right)}))
                    .size(),
                expected);
    }
  }
}

// Neither could end if it first found all 2^30 or 2^50.
TEST(HardCases, ALimitOrAClosedPipeEndsTheSearchOfALargeCrown) {
  EXPECT_EQ(Lines(List(Crown(30), {"--limit", "1"})).size(), 1U);
  const Outcome piped = RunProgram(
      {"/bin/bash", "-o", "pipefail", "-c", "\"$0\" list --file - | head -1", BICLIQUE_PROGRAM},
      Crown(50));
  EXPECT_EQ(piped.code, 0);
  EXPECT_EQ(piped.err, "");
}

TEST(HardCases, ABlockBesideAStarIsTheMaximum) {
  const std::string text =
      "a x\na y\na z\nb x\nb y\nb z\nc x\nc y\nc z\ns 1\ns 2\ns 3\ns 4\ns 5\ns 6\ns 7\n";
  ExpectFields(Cli({"maximum", "--file", "-", "--json"}, text), R"({"edges": 9, "exact": true})");
}

TEST(Spreadsheets, CsvRunsNoFormula) {
  EXPECT_EQ(Cli({"list", "--file", "-", "--csv"}, "=1+1\t\"a,\"\"b\x1b\"\n").out,
            "\xEF\xBB\xBFgroup,side,vertex\n1,left,\"'=1+1\"\n1,right,\"a,\"\"b\\u001b\"\n");
  EXPECT_THAT(Cli({"maximum", "--file", "-", "--csv"}, "@a -b\n").out,
              HasSubstr("1,1,true,left,\"'@a\"\n1,1,true,right,\"'-b\"\n"));
  EXPECT_THAT(Cli({"core", "--file", "-", "--csv", "--alpha", "1", "--beta", "1"}, "+a b\n").out,
              HasSubstr("side,vertex\nleft,\"'+a\"\n"));
}

TEST(Pictures, ShowMarksWhoIsOneEdgeShort) {
  const std::string text =
      "a x\na y\na z\nb x\nb y\nb z\nd x\nd y\nd z\n<c> x\n<c> z\nfar x\na w\nb w\n";
  EXPECT_THAT(
      Cli({"show", "--file", "-"}, text).out,
      HasSubstr("     | | | w   1 edge short\n"
                "a    # # # +\nb    # # # +\nd    # # # o\n<c>  + o + .   1 edge short\n\n"));
  const std::string svg = Cli({"show", "--file", "-", "--svg"}, text).out;
  EXPECT_THAT(svg, HasSubstr(">&lt;c&gt;</text>"));
  EXPECT_EQ(RunProgram({"/usr/bin/env", "python3", "-c",
                        "import sys, xml.dom.minidom as x; x.parse(sys.stdin)"},
                       svg)
                .code,
            0);
  EXPECT_THAT(
      Cli({"show", "--file", "-", "--kind", "general"}, "a b\nb c\nc a\nd a\nd b\ne a\n").out,
      HasSubstr("1 edge short"));
  ExpectFailure(Cli({"show", "--file", "-", "--min-left", "9"}, text), {"nothing to draw"});
}

}  // namespace

}  // namespace biclique::test

// What the reader takes a file's columns and rows to mean.
#include <gmock/gmock.h>

#include "tests/client/parse.h"

namespace biclique::formats {

namespace {

using testing::HasSubstr;

constexpr char kTea[] = "+ann|tea;+bob|tea;";
constexpr char kTeaAndJam[] = "+ann|tea;-ann|jam;";

std::string Repeated(const std::string& row, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += row;
  return text;
}

TEST(Meaning, OperationsInTheirUsualSpellings) {
  for (const char* text :
       {"user,item,op\nann,tea,insert\nann,jam,delete\n", "Op,user,item\nI,ann,tea\nD,ann,jam\n",
        "user\taction\titem\nann\tADD\ttea\nann\tREMOVE\tjam\n", "insert ann tea\ndelete ann jam\n",
        "user,item,x\nann,tea,I\nann,jam,D\n", "user,item,op\nann,tea,+\nann,jam,-\n",
        "user,item,is_deleted\nann,tea,0\nann,jam,1\n",
        "user,item,deleted_at\nann,tea,\nann,jam,2024-01-31\n",
        R"([{"u":"ann","i":"tea","__deleted":false},{"u":"ann","i":"jam","__deleted":"true"}])",
        R"([{"type":"created","u":"ann","i":"tea"},{"type":"deleted","u":"ann","i":"jam"}])",
        R"([["insert","ann","tea"],["delete","ann","jam"]])"}) {
    EXPECT_EQ(Parse(text), kTeaAndJam) << text;
  }
  EXPECT_EQ(Parse("user,item,live\nann,tea,y\nann,jam,n\n",
                  {.op_column = "live", .delete_values = {"n"}}),
            kTeaAndJam);
}

TEST(Meaning, TheValuesDecideAndAMixStops) {
  for (const char* text :
       {"user,item,action\nann,tea,view\nbob,tea,add\n", "user,item,sign\nann,tea,1\nbob,tea,-1\n",
        "user,item,type\nann,tea,C\nbob,tea,D\n", "user,item,deleted\nann,tea,1\nbob,tea,12\n"}) {
    EXPECT_EQ(Parse(text), kTea) << text;
  }
  const std::string mixed = "user,item,action\nann,tea,buy\nbob,tea,delete\n";
  EXPECT_THAT(Parse(mixed), HasSubstr("--op-column none"));
  EXPECT_EQ(Parse(mixed, {.op_column = "none"}), kTea);
  EXPECT_EQ(Parse(mixed, {.insert_values = {"buy"}}), "+ann|tea;-bob|tea;");
  EXPECT_THAT(Parse("user,item,action\n" + Repeated("ann,tea,buy\n", 300) + "ann,tea,remove\n"),
              HasSubstr("edges:302: the column"));
  EXPECT_THAT(Parse(Repeated("ann,tea,insert\n", 300) + "ann,tea,delete\n"),
              testing::EndsWith("-ann|tea;"));
}

TEST(Meaning, DebeziumsEnvelope) {
  const std::string update =
      R"({"before":{"id":1,"user":"ann","item":"jam"},"after":{"id":1,"user":"ann","item":"tea"},"op":"u","ts_ms":7000})";
  EXPECT_EQ(Parse(update + "\nnull\n"), "-ann|jam;+ann|tea;");
  EXPECT_EQ(Parse(R"({"schema":{},"payload":)" + update + "}",
                  {.columns = {"item", "user"}, .times = true}),
            "-jam|ann@7;+tea|ann@7;");
  EXPECT_THAT(Parse(R"({"before":null,"after":{"a":"x","b":"y"},"op":"u"})"),
              HasSubstr("REPLICA IDENTITY FULL"));
  EXPECT_THAT(Parse(update + "\n" + R"({"before":null,"after":null,"op":"t"})"),
              HasSubstr("edges:2: the table was truncated"));
}

TEST(Meaning, KeysIndexesWeightsAndTimesAreNoSides) {
  for (const char* text :
       {"\"who\" \"what\"\n\"1\" \"ann\" \"tea\"\n\"7\" \"bob\" \"tea\"\n",
        "user item\n1 ann tea\n2 bob tea\n", "Unnamed: 0,author,tag\n0,ann,tea\n1,bob,tea\n",
        ",who,what\n0,ann,tea\n1,bob,tea\n", "weight,author,tag\n3,ann,tea\n4,bob,tea\n",
        "author,date,tag\nann,2024-01-30,tea\nbob,2024-01-31,tea\n",
        "2024-01-30,ann,tea\n2024-01-31,bob,tea\n",
        "review_id,user_id,shop_id,text\nr1,ann,tea,Good\nr2,bob,tea,Fine\n",
        "paper_id,author_id,venue_id\nann,tea,x\nbob,tea,y\n"}) {
    EXPECT_EQ(Parse(text), kTea) << text;
  }
  for (const char* text :
       {",tea,jam\nann,#DIV/0!,0\nbob,2,0\n", R"({"item":"tea","__deleted":"false"})",
        "0,ann,tea\n1,bob,tea\n2,cy,jam\n", "ann,0.5,tea\nbob,2,tea\n",
        "order_id,buyer,sku\no1,ann,tea\no2,bob,tea\n",
        R"({"id":"7","type":"star","actor":{"login":"ann"}})"}) {
    EXPECT_THAT(Parse(text), HasSubstr("--columns")) << text;
  }
  EXPECT_EQ(Parse("student,course,grade\n1,art,B\n2,law,B\n3,art,E\n"), "+1|art;+2|law;+3|art;");
  EXPECT_EQ(Parse("1,2,UK,US\n3,4,US,UK\n"), "+1|2;+3|4;");
  EXPECT_EQ(Parse(R"({"actor":{"login":"ann"},"tags":["x","tea"]})",
                  {.columns = {"actor.login", "tags.2"}}),
            "+ann|tea;");
}

TEST(Meaning, SkippedRowsAreCounted) {
  std::string notes;
  const std::string table =
      "user,item,stars\nann,tea,4\n#ann,rum,5\ncy,jam,3.5\n,oil,5\nNULL,oil,5\nbob,tea,10\n";
  EXPECT_THAT(Parse(table), HasSubstr("--skip-incomplete"));
  EXPECT_EQ(
      Parse(table, {.header = true, .where = {"stars >= 4"}, .skip_incomplete = true}, &notes),
      kTea);
  EXPECT_THAT(notes, HasSubstr("line 3 (1 row) as comments"));
  EXPECT_THAT(notes, HasSubstr("line 4 (1 row) by --where"));
  EXPECT_THAT(notes, HasSubstr("line 5 and others (2 rows) for a missing value"));
  EXPECT_EQ(Parse("ann,tea,buy\ncy,jam,view\nbob,tea,rent\n", {.where = {"3=buy|rent"}}), kTea);
  EXPECT_THAT(Parse("ann,tea,buy\n", {.where = {"3>4"}}), HasSubstr("is no number"));
  EXPECT_THAT(Parse(table, {.where = {"score>4"}}), HasSubstr("no column \"score\""));
}

TEST(Meaning, HashtagsAreDataAndAFewCommentsAreNot) {
  EXPECT_EQ(Parse("hashtag,user\n#tea,ann\n# a remark\ncoffee,bob\n"), "+#tea|ann;+coffee|bob;");
  EXPECT_EQ(Parse("Report of March\n\nhashtag,user\n#tea,ann\ncoffee,bob\n"),
            "+#tea|ann;+coffee|bob;");
  EXPECT_EQ(Parse("#tea,ann\n#jam,bob\n%off,cy\n"), "+#tea|ann;+#jam|bob;+%off|cy;");
  EXPECT_EQ(Parse("#from to\nann tea\n#cy jam\nbob tea\n"), kTea);
  EXPECT_EQ(Parse("ann#tea\n#note\nbob#tea\n", {.separator = "#"}), "+ann|tea;+bob|tea;");
  EXPECT_EQ(Parse("ann tea\n#cy jam\n", {.comments = false}), "+ann|tea;+#cy|jam;");
  EXPECT_EQ(Parse("#tea,ann\n#jam,bob\n#oil,cy\n", {.comments = true}), "");
}

TEST(Meaning, MatricesOfCounts) {
  for (const char* top : {",tea,jam,oil\n", "user,tea,jam,oil\n", "\"tea\",\"jam\",\"oil\"\n"}) {
    EXPECT_EQ(Parse(top + std::string("ann,3,0,0\nbob,1.5,,0\ncy,0,0,0\n")), kTea) << top;
  }
  EXPECT_EQ(Parse("userId,7,8,9\n1,4,0,0\n2,0,0,5\n"), "+1|7;+2|9;");
  EXPECT_EQ(Parse("0 2 0\n3 0 4\n", {.format = "matrix"}), "+1|2;+2|1;+2|3;");
  EXPECT_EQ(Parse(",user,item\n0,0,5\n1,7,0\n"), "+0|5;+7|0;");
}

TEST(Meaning, ListsWithNames) {
  EXPECT_EQ(Parse("u0\tp1\tp2\tp3\nu1\tp3\nu2\nu3\tp2\tp3\n"),
            "+u0|p1;+u0|p2;+u0|p3;+u1|p3;+u3|p2;+u3|p3;");
  EXPECT_EQ(Parse("WNT\thttp://a\tTP53\tMYC\nP53\tna\tMYC\n"), "+WNT|TP53;+WNT|MYC;+P53|MYC;");
  for (const char* text : {"milk,bread,eggs\nmilk,bread\nbread,eggs,jam\n",
                           "Notes\nThis is the first line.\nAnd more.\nIt goes on for a while "
                           "longer.\nEnd\nThat was all.\n"}) {
    EXPECT_THAT(Parse(text), HasSubstr("--format transactions")) << text;
  }
}

TEST(Meaning, UnitsAndOrdersOfTime) {
  const ReadOptions timed = {.times = true};
  for (const std::string time :
       {"1706659200000", "1706659200000000", "1706659200000000000", "20240131", "20240131000000",
        "31/01/2024", "1/31/2024 12:00 AM", "31.01.2024 00:00:00"}) {
    EXPECT_EQ(Parse("a,b," + time, timed), "+a|b@1706659200;") << time;
  }
  EXPECT_THAT(Parse(Repeated("a,b,01/02/2024\n", 300) + "a,b,13/02/2024\n", timed),
              testing::StartsWith("+a|b@1706745600;"));
  EXPECT_THAT(Parse("a,b,01/02/2024\n", timed), HasSubstr("--time-format dmy or mdy"));
  EXPECT_THAT(Parse("a,b,13/02/2024\na,b,02/13/2024\n", timed), HasSubstr("edges:2"));
  EXPECT_THAT(Parse("a,b,1706659200\na,b,1706659200000\n", timed), HasSubstr("not in the unit"));
  EXPECT_THAT(Parse("user,item,time\na,b,45322\n", timed), HasSubstr("--time-format days"));
  for (const auto& [format, time] :
       {std::pair{"days", "45322"}, {"%y%m%d", "240131"}, {"ms", "1706659200000"}}) {
    EXPECT_EQ(Parse(std::string("a,b,") + time, {.time_format = format, .times = true}),
              "+a|b@1706659200;")
        << format;
  }
}

}  // namespace

}  // namespace biclique::formats

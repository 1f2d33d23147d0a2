// Users' kinds of input: the files in inputs/, and the tables that the Python client reads too.
#include <fstream>
#include <set>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/formats/record_reader.h"
#include "tests/client/parse.h"
#include "tests/support/cli.h"
#include "tests/support/sanitizer.h"

namespace biclique::test::corpus {
namespace {

using formats::Parse;
using testing::HasSubstr;
using Edges = std::set<std::string>;
using Case = nlohmann::ordered_json;

std::string Contents(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream(BICLIQUE_TEST_DATA "/" + name, std::ios::binary).rdbuf();
  return text.str();
}

std::vector<Case> Cases(const std::string& name) {
  std::vector<Case> cases;
  std::istringstream text(Contents(name));
  for (std::string line; std::getline(text, line);) cases.push_back(Case::parse(line));
  EXPECT_GT(cases.size(), 10U);
  return cases;
}

Outcome OnText(const char* command, const std::string& text, Words flags) {
  flags.insert(flags.begin(),
               {command, command == std::string("export") ? "--file=-" : "-", "--json"});
  return Cli(flags, text);
}

Edges Exported(const std::string& text, const Words& flags) {
  Edges edges;
  for (const Json& line : Lines(OnText("export", text, flags))) {
    Json edge = {line.at("left"), line.at("right")};
    if (line.contains("time")) edge.push_back(line.at("time"));
    line.contains("op") ? void(edges.erase(edge.dump())) : void(edges.insert(edge.dump()));
  }
  return edges;
}

TEST(Corpus, FilesAreReadRightlyOrDoubtedAsTheyAreAndAsWindowsSavesThem) {
  int tried = 0;
  for (const Case& one : Cases("inputs/expected.jsonl")) {
    const auto file = one.at("file").get<std::string>();
    const auto flags = one.at("flags").get<Words>();
    const std::string text = Contents("inputs/" + file);
    SCOPED_TRACE(file);
    if (one.contains("says")) {
      EXPECT_THAT(OnText("export", text, flags).err, HasSubstr(one.at("says").get<std::string>()));
      continue;
    }
    Edges expected;
    for (const Case& edge : one.at("edges")) expected.insert(edge.dump());
    EXPECT_EQ(Exported(text, flags), expected);
    if (file.ends_with(".zst") || (test::kSanitized && ++tried % 5 != 0)) continue;
    const std::string windows =
        "\xEF\xBB\xBF" + absl::StrReplaceAll(text, {{"\r\n", "\r\n"}, {"\n", "\r\n"}});
    std::string wide = "\xFF\xFE";
    for (const char c : windows.substr(3)) wide.append({c, '\0'});
    EXPECT_EQ(Exported(windows, flags), expected);
    EXPECT_EQ(Exported(wide, flags), expected);
    if (flags.empty()) {
      EXPECT_EQ(Exported(text, Lines(OnText("inspect", text, {})).at(0).at("flags").get<Words>()),
                expected);
    }
  }
}

TEST(Corpus, FollowingAdviceGivesTheRightEdges) {
  for (const Case& one : Cases("advice.jsonl")) {
    const std::string text =
        one.contains("file") ? Contents("inputs/" + one.value("file", "")) : one.value("text", "");
    SCOPED_TRACE(text);
    auto flags = one.at("flags").get<Words>();
    const std::string message = OnText("export", text, flags).err;
    EXPECT_THAT(message, HasSubstr(one.value("says", "")));
    if (one.contains("replaces")) flags.clear();
    for (const std::string& word : one.at("follow").get<Words>()) {
      if (word.starts_with("--")) {
        EXPECT_THAT(message, HasSubstr(word));
      }
      flags.push_back(word);
    }
    Edges expected;
    for (const Case& edge : one.at("edges")) expected.insert(edge.dump());
    EXPECT_EQ(Exported(text, flags), expected);
  }
}

// The rows as JSON objects, or as CSV under a header.
Words Records(const Case& columns, bool json) {
  Words records;
  Words header;
  for (const auto& column : columns.items()) header.push_back(column.key());
  if (!json) records.push_back(absl::StrJoin(header, ","));
  for (size_t row = 0; row < columns.front().size(); ++row) {
    Case record;
    Words cells;
    for (const std::string& name : header) {
      const Case& cell = record[name] = columns.at(name).at(row);
      const std::string text = cell.is_string() ? cell.get<std::string>()
                               : cell.is_null() ? ""
                                                : cell.dump();
      cells.push_back("\"" + absl::StrReplaceAll(text, {{"\"", "\"\""}}) + "\"");
    }
    records.push_back(json ? record.dump() : absl::StrJoin(cells, ","));
  }
  return records;
}

void ApplyTo(Edges& edges, const formats::UpdateBuffer& updates) {
  for (const EdgeUpdate& update : updates.updates()) {
    const std::string edge = std::string(update.left).append(">").append(update.right);
    update.operation == Operation::kDelete ? void(edges.erase(edge)) : void(edges.insert(edge));
  }
}

absl::StatusOr<Edges> Read(const Words& records, const formats::ReadOptions& options,
                           bool as_topic) {
  Edges edges;
  if (!as_topic) {
    const TempDir dir;
    const auto all = formats::ReadAll(dir.Write("table", absl::StrJoin(records, "\n")), options);
    if (!all.ok()) return all.status();
    ApplyTo(edges, *all);
    return edges;
  }
  const auto reader = formats::RecordReader::Open("topic", records, options);
  if (!reader.ok()) return reader.status();
  formats::UpdateBuffer updates;
  for (const std::string& record : records) {
    if (absl::Status status = (*reader)->Read(record, updates); !status.ok()) return status;
    ApplyTo(edges, updates);
  }
  return edges;
}

TEST(Corpus, TablesReadTheSameAsFilesAndAsRecords) {
  for (const Case& one : Cases("tables.jsonl")) {
    const formats::ReadOptions options = {.skip_incomplete = one.value("skip_incomplete", false),
                                          .split = one.value("split", ""),
                                          .left_column = one.value("left_column", ""),
                                          .right_columns = one.value("right_columns", Words())};
    for (int form = 0; form < 4; ++form) {
      const auto edges = Read(Records(one.at("columns"), form % 2 == 0), options, form >= 2);
      SCOPED_TRACE(one.dump() + " in form " + std::to_string(form) + ": " +
                   edges.status().ToString());
      if (one.contains("error")) {
        EXPECT_THAT(edges.status().ToString(), HasSubstr(one.at("error").get<std::string>()));
      } else {
        EXPECT_EQ(edges.value_or(Edges()), one.at("edges").get<Edges>());
      }
    }
  }
}

// A column is a prefix, the number of its values, and perhaps the rows that each of them takes.
Case Expanded(const Case& one) {
  Case columns;
  for (const auto& [name, rule] : one.at("columns").items()) {
    const int run = rule.size() > 2 ? rule.at(2).get<int>() : 1;
    for (int row = 0; row < one.at("rows"); ++row)
      columns[name].push_back(rule.at(0).get<std::string>() +
                              std::to_string(row / run % rule.at(1).get<int>()));
  }
  return columns;
}

Edges EdgesBetween(const Case& left, const Case& right) {
  Edges edges;
  for (size_t row = 0; row < left.size(); ++row)
    edges.insert(left.at(row).get<std::string>() + ">" + right.at(row).get<std::string>());
  return edges;
}

TEST(Corpus, ColumnsAreJudgedByTheGraphThatTheyGive) {
  for (const Case& one : Cases("readings.jsonl")) {
    SCOPED_TRACE(one.value("about", ""));
    const Case columns = Expanded(one);
    for (const bool json : {false, true}) {
      std::string notes;
      const formats::ReadOptions options = {
          .on_note = [&](const std::string& note) { notes += note; }};
      const auto edges = Read(Records(columns, json), options, /*as_topic=*/false);
      if (one.contains("error")) {
        EXPECT_THAT(edges.status().ToString(), testing::ContainsRegex(one.value("error", "")));
      } else {
        const auto ends = one.at("ends").get<Words>();
        EXPECT_EQ(edges.value_or(Edges()), EdgesBetween(columns.at(ends[0]), columns.at(ends[1])));
        EXPECT_THAT(notes, HasSubstr(one.value("says", "")));
        EXPECT_EQ(notes.find("Likely") != std::string::npos ||
                      notes.find("no group") != std::string::npos,
                  one.contains("says"))
            << notes;
      }
      // A stream has no end that could prove anything.
      const auto streamed = Read(Records(columns, json), {}, /*as_topic=*/true);
      if (!streamed.ok()) {
        EXPECT_TRUE(columns.contains("payment_id")) << streamed.status();
        continue;
      }
      EXPECT_EQ(*streamed, EdgesBetween(columns.front(), *std::next(columns.begin())));
      if (!one.contains("error")) continue;
      EXPECT_EQ(
          Read(Records(columns, json), {.max_wait = std::chrono::seconds(9)}, /*as_topic=*/false),
          streamed);
    }
  }
}

TEST(Corpus, AUsefulReadingStays) {
  std::string broken = "buyer_ref,shop,address,country\n";
  for (int i = 0; i < 400; ++i)
    absl::StrAppend(&broken, "b", i / 20, ",s", i % 20, ",\"", i, " Road\nflat ", i, ",t", i % 23,
                    ",u", i % 17, "\",c\n");
  EXPECT_THAT(Parse(broken, {.header = true}), testing::StartsWith("+b0|s0;+b0|s1;"));
  EXPECT_EQ(Parse("a\tx\n\t#b\ty\nc\tx\n"), "+a|x;+c|x;");
  EXPECT_THAT(Parse("a,x\nb,y,\"\"I\n"), HasSubstr("follows a closing quote"));
  EXPECT_EQ(Parse(R"({"account":"a","device":"d","changes":[{"from":"x","to":"y"}]})"), "+a|d;");
  EXPECT_EQ(Parse("A title\t\t\n\t\t\nuser\titem\tnote\nann\ttea\tmuch\n",
                  {.columns = {"user", "item"}}) +
                Parse("A title\t\t\n\t\t\nuser\titem\tnote\nann\ttea\tvery much\n",
                      {.columns = {"user", "note"}}),
            "+ann|tea;+ann|very much;");
}

TEST(Corpus, PathsIntoOneArrayBelongToTheSameElement) {
  const std::string text =
      R"({"all":["x","y"],"sets":[{"rules":[{"who":["a","b"],"may":"r","on":1},{"who":[],"may":"w","on":1}],"as":"s"},)"
      R"({"rules":[{"who":"c","may":["w","d"],"on":0}],"as":"t"}]})";
  const auto read = [&](Words columns, Words where = {}) {
    return Parse(text, {.columns = std::move(columns), .where = std::move(where)});
  };
  EXPECT_EQ(read({"sets.rules.who", "sets.rules.may"}), "+a|r;+b|r;+c|w;+c|d;");
  EXPECT_EQ(read({"sets.rules.who", "sets.rules.may"}, {"sets.rules.on=1"}), "+a|r;+b|r;");
  EXPECT_EQ(read({"sets.as", "sets.rules.who"}), "+s|a;+s|b;+t|c;");
  EXPECT_EQ(read({"sets.as", "all"}), "+s|x;+s|y;+t|x;+t|y;");
  EXPECT_EQ(read({"all", "all"}), "+x|x;+x|y;+y|x;+y|y;");
  EXPECT_EQ(
      Parse(R"({"log":[{"from":"a","to":"x","op":"add"},{"from":"a","to":"y","op":"remove"}]})"),
      "+a|x;-a|y;");
}

TEST(Corpus, ADeleteIsSkippedOnlyWithItsInsert) {
  const formats::ReadOptions skip = {.skip_incomplete = true};
  EXPECT_THAT(Parse("+,ann,tea\n-,ann,NULL\n", skip), HasSubstr("edges:2: the row is a delete"));
  EXPECT_THAT(Parse("user,items,op\nann,a;b,c\nann,,d\n", {.skip_incomplete = true, .split = ";"}),
              HasSubstr("is a delete"));
  EXPECT_EQ(Parse("+,ann,tea\n+,ann,NULL\n-,ann,NULL\n", skip), "+ann|tea;");
  EXPECT_EQ(
      Parse("ann,tea\nann,NULL\n", {.skip_incomplete = true, .operation = Operation::kDelete}),
      "-ann|tea;");
}

TEST(Corpus, TuplesThatAreCutAtTheirCommasAreDoubted) {
  for (const char* text : {"(0, 0) (1, 0) {}\n(0, 0) (0, 1) {}\n", "a (1, 0)\nb (0, 1)\n"})
    EXPECT_THAT(OnText("export", text, {}).err, HasSubstr("tuples that were cut")) << text;
  EXPECT_EQ(Exported("(0, 0)\t(1, 0)\t{}\n", {}), Edges{R"x(["(0, 0)","(1, 0)"])x"});
}

TEST(Corpus, OtherSpellingsOfTablesAndLists) {
  for (
      const char* text :
      {"+-----+-----------+\n| who | what      |\n+-----+-----------+\n| ann | green tea |\n| bob "
       "| green tea |\n+-----+-----------+\n2 rows in set\n",
       "┌─────┬───┐\n│ who │ what │\n│ varchar │ varchar │\n├───┼───┤\n│ ann │ green tea │\n│ bob "
       "│ green tea │\n└───┴───┘\n",
       "| who | what |\n|:--|---|\n| ann | green tea |\n| bob | green tea |\n",
       "\nwho what\n--- ----\nann green tea\nbob green tea\n\n(2 rows affected)\n",
       "Employee,Entitlements\nann,green tea\nbob,green tea\n",
       R"([{"user":"ann","items":["green tea"]},{"user":"bob","items":["green tea"]},{"user":"cy","items":null}])",
       R"({"table":"t","op_type":"I","after":{"user":"ann","item":"green tea"}})"
       "\n"
       R"({"table":"t","type":"insert","after":{"user":"bob","item":"green tea"}})"}) {
    EXPECT_EQ(Parse(text), "+ann|green tea;+bob|green tea;") << text;
  }
  EXPECT_EQ(
      Parse(R"({"id":7,"lines":[{"sku":"a"},{"sku":"b"}]})", {.columns = {"id", "lines.sku"}}),
      "+7|a;+7|b;");
  EXPECT_THAT(Parse(R"({"id":7,"lines":[{"sku":"a"}]})", {.columns = {"id", "lines"}}),
              HasSubstr("such as lines.sku"));
  EXPECT_EQ(Parse("gene,liver,lung,skin\ng0,5,0,1\ng1,2,7,5\n"),
            "+g0|liver;+g0|skin;+g1|liver;+g1|lung;+g1|skin;");
  EXPECT_THAT(Parse("gene,a,b,c\ng0,0,2,0\ng1,0,#REF!,1\ng2,3,0,0\n"),
              HasSubstr("edges:3: cell 2"));
  EXPECT_EQ(Parse("gene,a,b,c\ng0,0,2,n/a\ng1,0,-,1\ng2,3,0,0\n"), "+g0|b;+g1|c;+g2|a;");
  EXPECT_EQ(Parse("gene,a,b,ALL\ng0,0,2,1\ng1,1,0,0\n"), "+g0|b;+g0|ALL;+g1|a;");
}

TEST(Corpus, OtherSpellingsOfChangesAndTimes) {
  EXPECT_EQ(
      Parse(
          R"({"table":"t","type":"UPDATE","data":[{"user":"a","item":"x"},{"user":"b","item":"y"}],"old":[{"item":"z"},{"n":1}]})"),
      "-a|z;+a|x;+b|y;");
  EXPECT_EQ(Parse(R"({"table":"t","op_type":"D","before":{"user":"a","item":"x"}})"), "-a|x;");
  EXPECT_THAT(Parse(R"({"table":"t","type":"TRUNCATE","isDdl":true})"), HasSubstr("truncated"));
  EXPECT_EQ(Parse(R"({"user":"a","item":"x","issue":{"action":"deleted"}})"), "+a|x;");
  std::string inserts;
  for (int i = 0; i < 300; ++i) inserts += "ann,tea,I\n";
  EXPECT_THAT(Parse(inserts + "ann,tea,D\n"), HasSubstr("edges:301: \"column 3\" has its first D"));
  for (const std::string time : {"Wed, 31 Jan 2024 00:00:00 GMT", "[31/Jan/2024:01:00:00 +0100]",
                                 "Tue Jan 30 19:00:00 EST 2024", "2024-01-31 00:00:00,250",
                                 "2024-01-31 01:00:00 +0100 CET", "2024-01-31 00:00:00 UTC"}) {
    EXPECT_EQ(Parse("a\tb\t" + time, {.times = true}), "+a|b@1706659200;") << time;
  }
  EXPECT_THAT(
      Parse("a,b,2024-01-31 05:30 IST", {.time_format = "%Y-%m-%d %H:%M %Z", .times = true}),
      HasSubstr("several meanings"));
}

TEST(Corpus, AnUnsortedFileIsDoubtedAndCanBeSorted) {
  const std::string text = "a x 1700000500\nb x 1700000100\n- a x\nc x 1700000300\n";
  EXPECT_EQ(Parse(text, {.sort_by_time = true}),
            "+b|x@1700000100;+c|x@1700000300;+a|x@1700000500;-a|x;");
  EXPECT_EQ(Parse(text, {.from_line = 4, .sort_by_time = true}), "-a|x;");
  const Words replay = {"--window", "100s", "--batch-size", "1"};
  EXPECT_THAT(OnText("replay", text, replay).err,
              HasSubstr("line 2 is more than the window older"));
  ExpectFields(OnText("replay", text, {"--window", "100s", "--batch-size", "1", "--sort-by-time"}),
               R"({"late_dropped": 0})");
}

TEST(Corpus, InspectShowsTheReport) {
  ExpectFields(
      OnText("inspect",
             "A title\n\nop;user;item;day\nI;ann;NULL;31/01/2024\nD;bob;NULL;01/02/2024\n",
             {"--times"}),
      R"({"format": "edges", "header_line": 3, "inserts": 1, "deletes": 1, "left_names": 2, "busiest_right": ["NULL"],
                   "flags": ["--format", "edges", "--separator", ";", "--skip-lines", "2", "--header", "--columns",
                             "user,item,day", "--op-column", "op", "--time-format", "dmy"]})");
  const TempDir dir;
  ExpectFields(
      Cli({"inspect", dir.Write("sales", "user,item,date\nann,tea,31/01/2024\n"), "--json"}),
      R"({"flags": ["--format", "edges", "--separator", ",", "--header", "--columns", "user,item,date",
                             "--time-format", "dmy"]})");
  EXPECT_THAT(Cli({"inspect", "-"}, "ann NULL\n").out, testing::ContainsRegex("Doubts:.*NULL"));
}

}  // namespace
}  // namespace biclique::test::corpus

// Files that are plainly no edge lists.
#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/formats/containers/forms.h"

namespace biclique::formats {

namespace {

using namespace std::string_view_literals;

struct Foreign {
  std::string_view mark;
  const char* kind;
  const char* remedy;
  size_t offset = 0;
};

constexpr char kUnpack[] = "unpack it first";
constexpr char kExport[] = "export its edges as CSV";
constexpr char kThroughPython[] =
    "pass it to the Python client as a data frame, or save that as CSV";
constexpr Foreign kForeign[] = {
    {"PAR1\x15", "a Parquet file",
     "give its path to the Python client, or convert it with pandas.read_parquet(...).to_csv(...)"},
    {"ARROW1\0"sv, "an Arrow file", kThroughPython},
    {"Obj\x01", "an Avro file", kThroughPython},
    {"\x93NUMPY", "a NumPy file", kThroughPython},
    {"\x89HDF", "an HDF5 file", kThroughPython},
    {"\x80\x04\x95", "a Python pickle", kThroughPython},
    {"\x80\x05\x95", "a Python pickle", kThroughPython},
    {"SQLite format 3", "an SQLite database", "pipe in the output of sqlite3 -csv"},
    {"\xD0\xCF\x11\xE0", "an old or encrypted Excel file", "save it as .xlsx or CSV"},
    {"%PDF-", "a PDF document", kExport},
    {"\x89PNG", "a PNG picture", kExport},
    {"\xFF\xD8\xFF", "a JPEG picture", kExport},
    {"7z\xBC\xAF", "a 7z archive", kUnpack},
    {"Rar!\x1A", "a RAR archive", kUnpack},
    {"\x04\x22\x4D\x18", "an LZ4 file", kUnpack},
    {"ustar\0"sv, "a tar archive", kUnpack, 257},
    {"ustar  \0"sv, "a tar archive", kUnpack, 257}};

absl::Status Refuse(const char* kind, const char* remedy) {
  return absl::InvalidArgumentError(absl::StrCat("it is ", kind, ", and no edge list; ", remedy));
}

// Names in angle brackets, as in RDF, close no tag.
bool IsMarkup(const std::string& head) {
  if (!head.starts_with('<')) return false;
  const std::string tag = head.substr(0, head.find('>'));
  return tag.starts_with("<!") || tag.starts_with("<?") || absl::StrContains(tag, "=\"") ||
         absl::StrContains(head, "</" + tag.substr(1) + ">") || absl::StrContains(head, "></") ||
         (absl::StrContains(head, "</") && !absl::StrContains(tag, ":"));
}

}  // namespace

absl::Status RefuseKnownBinary(std::string_view head) {
  for (const Foreign& foreign : kForeign) {
    if (head.size() > foreign.offset && head.substr(foreign.offset).starts_with(foreign.mark))
      return Refuse(foreign.kind, foreign.remedy);
  }
  return absl::OkStatus();
}

absl::Status RefuseArff(std::string_view head) {
  const std::string text =
      "\n" + absl::AsciiStrToLower(std::string(head.substr(0, size_t{16} << 10)));
  if (!absl::StrContains(text, "\n@relation") || !absl::StrContains(text, "\n@attribute"))
    return absl::OkStatus();
  return Refuse("ARFF", "save it as CSV in Weka, and read that with --format matrix");
}

absl::Status RefuseForeignText(std::string_view head) {
  constexpr size_t kJudged = 4096;
  const std::string text = absl::AsciiStrToLower(std::string(head.substr(0, kJudged)));
  const size_t controls = std::ranges::count_if(
      text, [](char c) { return absl::ascii_iscntrl(c) && !absl::ascii_isspace(c); });
  if (controls >= 4 && 25 * controls > text.size())
    return Refuse("binary data",
                  "export its edges as CSV, or set --encoding or --separator if it is text");
  if (IsMarkup(text)) {
    const bool html = absl::StrContains(text, "<html") || absl::StrContains(text, "<table") ||
                      absl::StrContains(text, "doctype html");
    return html ? Refuse("an HTML page", "download the raw file, or save its table as CSV")
                : Refuse("XML other than GraphML or GEXF", kExport);
  }
  const std::vector<std::string> words =
      absl::StrSplit(text, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  const auto follows = [&](const char* word, char bracket) {
    return std::ranges::adjacent_find(words, [&](const std::string& a, const std::string& b) {
             return a == word + std::string(1, bracket) ||
                    (a == word && b == std::string(1, bracket));
           }) != words.end();
  };
  if (follows("graph", '[') && follows("node", '[') && !absl::StrContains(text, "{"))
    return Refuse("GML", "convert it with NetworkX: write_graphml(read_gml(...), ...)");
  if (!words.empty() &&
      (words[0].starts_with("digraph") || words[0] == "graph" || words[0] == "strict") &&
      absl::StrContains(text.substr(0, text.find('\n') + 2), "{"))
    return Refuse("Graphviz DOT",
                  "convert it with gv2gml and NetworkX, or export its edges as CSV");
  return absl::OkStatus();
}

}  // namespace biclique::formats

// Excel's .xlsx workbooks.
#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "client/formats/containers/forms.h"
#include "client/formats/containers/xml.h"
#include "client/formats/text/fields.h"
#include "client/formats/text/line_reader.h"
#include "client/formats/text/times.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

// What the sheets share.
struct Workbook {
  struct Sheet {
    std::string name;
    std::string relation;
    bool hidden;
  };

  std::vector<Sheet> sheets;
  std::map<std::string, std::string> parts;  // By relation.
  std::vector<std::string> strings;
  std::map<uint64_t, std::string> number_formats;
  std::vector<bool> date_styles;
  bool from_1904 = false;
};

bool IsDatePattern(std::string_view pattern) {
  char closing = 0;
  for (size_t i = 0; i < pattern.size(); ++i) {
    const char c = absl::ascii_tolower(pattern[i]);
    if (closing != 0) {
      if (c == closing) closing = 0;
    } else if (c == '"' || c == '[') {
      closing = c == '"' ? '"' : ']';
    } else if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (c == 'y' || c == 'd') {
      return true;
    }
  }
  return false;
}

// Reads any of the parts that sheets share.
class WorkbookPart final : public XmlReader {
 public:
  explicit WorkbookPart(Workbook& book) : book_(book) {}

 private:
  absl::Status Start(std::string_view element) override {
    const auto format = [&] { return ParseCount(Attribute("numFmtId")).value_or(0); };
    if (element == "sheet") {
      const std::string state = Attribute("state");
      book_.sheets.push_back(
          {Attribute("name"), Attribute("id"), !state.empty() && state != "visible"});
    } else if (element == "workbookPr" && parent() == "workbook") {
      book_.from_1904 = Attribute("date1904") == "1" || Attribute("date1904") == "true";
    } else if (element == "Relationship") {
      const std::string target = Attribute("Target");
      book_.parts[Attribute("Id")] = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    } else if (element == "si") {
      book_.strings.emplace_back();
    } else if (element == "numFmt" && parent() == "numFmts") {
      book_.number_formats[format()] = Attribute("formatCode");
    } else if (element == "xf" && parent() == "cellXfs") {
      book_.date_styles.push_back(IsDateFormat(format()));
    }
    return absl::OkStatus();
  }

  absl::Status End(std::string_view element, const std::string& text) override {
    // rPh holds a guide to pronunciation.
    if (element == "t" && parent() != "rPh" && !book_.strings.empty()) book_.strings.back() += text;
    return absl::OkStatus();
  }

  // The built-in numbers are those of ECMA-376, part 1, 18.8.30.
  bool IsDateFormat(uint64_t id) const {
    const auto own = book_.number_formats.find(id);
    if (own != book_.number_formats.end()) return IsDatePattern(own->second);
    return (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || (id >= 34 && id <= 36) ||
           (id >= 50 && id <= 58);
  }

  Workbook& book_;
};

// Excel writes a character that XML cannot hold as _xHHHH_, and so the first _ of any such text.
std::string Unescaped(const std::string& text) {
  constexpr size_t kEscapeBytes = 7;
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string escape = text[at] == '_' ? text.substr(at, kEscapeBytes) : "";
    std::string character;
    if (escape.size() < kEscapeBytes || escape[1] != 'x' || escape.back() != '_' ||
        escape == "_x0000_" || !absl::CUnescape("\\u" + escape.substr(2, 4), &character)) {
      plain += text[at];
      continue;
    }
    at += kEscapeBytes - 1;
    // A line ends in LF alone, here as in a cell that was typed.
    if (character != "\r") plain += character;
  }
  return plain;
}

class SheetAsCsv final : public Rewriter, private XmlReader {
 public:
  SheetAsCsv(std::unique_ptr<Source> xml, std::shared_ptr<const Workbook> book)
      : Rewriter(std::move(xml)), book_(std::move(book)) {}

 private:
  static constexpr size_t kMostColumns = 16'384;
  static constexpr size_t kMostSheetRows = 1'048'576;

  absl::Status Rewrite(std::string_view piece, std::string& out) override {
    out_ = &out;
    return Feed(piece);
  }

  absl::Status Start(std::string_view element) override {
    if (element == "row") {
      row_ = ParseCount(Attribute("r")).value_or(row_ + 1);
      cells_.clear();
    } else if (element == "c") {
      size_t column = 0;
      for (const char c : Attribute("r").substr(0, 4)) {
        if (absl::ascii_isupper(c)) column = (26 * column) + (c - 'A' + 1);
      }
      cells_.resize(std::max(column, cells_.size() + 1));
      type_ = Attribute("t");
      style_ = ParseCount(Attribute("s")).value_or(0);
      value_.clear();
    }
    if (row_ <= kMostSheetRows && cells_.size() <= kMostColumns) return absl::OkStatus();
    return absl::InvalidArgumentError("a cell lies beyond any sheet; save the workbook again");
  }

  absl::Status End(std::string_view element, const std::string& text) override {
    if (element == "v" || (element == "t" && parent() != "rPh")) value_ += text;
    if (element == "c" && !cells_.empty()) {
      BICLIQUE_ASSIGN(cells_.back(), Cell());
      unsent_ += cells_.back().size();
      // A long shared string in every cell would expand far beyond the file's limit.
      if (unsent_ + out_->size() > 16 * LineReader::kMaxLineBytes)
        return absl::InvalidArgumentError("the cells are too long; save the needed columns as CSV");
    }
    if (element != "row") return absl::OkStatus();
    unsent_ = 0;
    while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
    if (cells_.empty()) return absl::OkStatus();
    while (++lines_ < row_) out_->push_back('\n');
    width_ = std::max(width_, cells_.size());
    cells_.resize(width_);
    absl::StrAppend(out_, absl::StrJoin(cells_, ","), "\n");
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> Cell() const {
    if (value_.empty() || type_ == "e") return "";
    if (type_ == "b") return value_ == "1" ? "true" : "false";
    if (type_ == "s") {
      const uint64_t index = ParseCount(value_).value_or(UINT64_MAX);
      if (index < book_->strings.size()) return AsField(Unescaped(book_->strings[index]));
      return absl::InvalidArgumentError("a cell's text is missing; save the workbook again");
    }
    const std::optional<double> number =
        type_.empty() || type_ == "n" ? ParseNumber(value_) : std::nullopt;
    if (!number || std::abs(*number) > 1e15) return AsField(Unescaped(value_));
    if (style_ < book_->date_styles.size() && book_->date_styles[style_] &&
        std::abs(*number) < 3e6) {
      constexpr double kDaysTo1904 = 1462;
      const Time time = FromSheetDays(*number + (book_->from_1904 ? kDaysTo1904 : 0));
      return absl::FormatTime(*number == std::floor(*number) ? "%Y-%m-%d" : "%Y-%m-%dT%H:%M:%E*S",
                              absl::FromUnixMicros(time), absl::UTCTimeZone());
    }
    return *number == std::floor(*number) ? absl::StrCat(static_cast<int64_t>(*number)) : value_;
  }

  // A cell is never a comment.
  static std::string AsField(const std::string& text) {
    if (text.find_first_of(",\"#%`\r\n") == std::string::npos) return text;
    return absl::StrCat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\"");
  }

  const std::shared_ptr<const Workbook> book_;
  std::string* out_ = nullptr;
  uint64_t row_ = 0;
  uint64_t lines_ = 0;
  size_t width_ = 0;
  size_t unsent_ = 0;
  std::vector<std::string> cells_;
  std::string type_;
  uint64_t style_ = 0;
  std::string value_;
};

absl::Status FeedAll(Source& source, XmlReader& reader) {
  while (true) {
    BICLIQUE_ASSIGN(const std::string_view piece, source.Next(kNever));
    BICLIQUE_TRY(reader.Feed(piece));
    if (piece.empty()) return absl::OkStatus();
  }
}

}  // namespace

bool IsWorkbook(const Zip& archive) { return archive.Has("xl/workbook.xml"); }

absl::StatusOr<std::unique_ptr<Source>> OpenSheet(const Zip& archive, const std::string& sheet,
                                                  const Expansion& expansion, const Notes& note) {
  const auto book = std::make_shared<Workbook>();
  for (const char* name :
       {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml", "xl/sharedStrings.xml"}) {
    if (!archive.Has(name)) continue;
    BICLIQUE_ASSIGN(std::unique_ptr<Source> xml, archive.Read(name));
    WorkbookPart part(*book);
    BICLIQUE_TRY(FeedAll(*expansion.Limit(std::move(xml)), part));
  }
  const bool by_name = std::ranges::count(book->sheets, sheet, &Workbook::Sheet::name) > 0;
  std::vector<std::string> names;
  std::unique_ptr<Source> chosen;
  std::string chosen_name;
  size_t fitting = 0;
  for (const Workbook::Sheet& each : book->sheets) {
    names.push_back(absl::StrCat("\"", each.name, "\""));
    const bool wanted = by_name ? each.name == sheet : ParseCount(sheet) == names.size();
    if (fitting > 1 || (sheet.empty() ? each.hidden : !wanted)) continue;
    BICLIQUE_ASSIGN(std::unique_ptr<Source> xml, archive.Read(book->parts[each.relation]));
    std::unique_ptr<Source> rows =
        std::make_unique<SheetAsCsv>(expansion.Limit(std::move(xml)), book);
    BICLIQUE_ASSIGN(const std::string head, PeekHead(rows, 1));
    if (head.empty() && sheet.empty()) continue;
    ++fitting;
    chosen = std::move(rows);
    chosen_name = names.back();
  }
  if (fitting != 1) {
    return absl::InvalidArgumentError(absl::StrCat("the workbook has the sheets ",
                                                   absl::StrJoin(names, ", "),
                                                   "; name one that has the edges with --sheet"));
  }
  note(absl::StrCat("read the sheet ", chosen_name));
  return chosen;
}

}  // namespace biclique::formats

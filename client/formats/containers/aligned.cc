// Tables as the shells of databases print them, with rules and padding.
#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/formats/containers/forms.h"
#include "client/formats/text/fields.h"
#include "client/formats/text/line_reader.h"
#include "core/base/status_macros.h"

namespace biclique::formats {
namespace {

// Without its end and a byte order mark, and with the characters that draw boxes as | and -.
std::string Plain(std::string_view line) {
  if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  while (line.ends_with('\r')) line.remove_suffix(1);
  std::string plain;
  for (size_t at = 0; at < line.size(); ++at) {
    const std::string_view next = line.substr(at, 3);
    const bool drawn =
        next.size() == 3 && (next.starts_with("\xE2\x94") || next.starts_with("\xE2\x95"));
    plain += !drawn ? line[at] : next == "│" || next == "┆" || next == "║" ? '|' : '-';
    at += drawn ? 2 : 0;
  }
  return plain;
}

bool IsRule(std::string_view line) {
  return line.find("--") != std::string_view::npos &&
         line.find_first_not_of("-+|:, ") == std::string_view::npos;
}

// Such as "(2 rows)" or "2 rows in set".
bool IsFooter(std::string_view line) {
  const size_t digits = line.find_first_not_of("|( ");
  const size_t words = line.find_first_not_of("0123456789", digits);
  return words != std::string_view::npos && words > digits &&
         line.substr(words).starts_with(" row");
}

struct Alignment {
  // Nothing if the line does not have the table's columns.
  std::optional<std::vector<std::string>> Cells(std::string_view line) const {
    if (divider == ' ') return Cut(line);
    line = Trim(line);
    if (framed && line.size() >= 2) line = line.substr(1, line.size() - 2);
    std::vector<std::string> cells = absl::StrSplit(std::string(line), divider);
    return cells.size() == columns ? std::optional(cells) : std::nullopt;
  }

  std::vector<std::string> Cut(std::string_view line) const {
    std::vector<std::string> cells(1);
    size_t character = 0;
    for (const char c : line) {
      const bool begins = (c & 0xC0) != 0x80;
      if (begins && cells.size() < columns && character == starts[cells.size()]) {
        // A number that is set to the right may begin before its heading does.
        std::string& last = cells.back();
        const size_t word = c == ' ' ? last.size() : last.rfind(' ') + 1;
        std::string begun = last.substr(word);
        last.resize(word);
        cells.push_back(std::move(begun));
      }
      character += begins ? 1 : 0;
      cells.back() += c;
    }
    return cells;
  }

  std::string header;
  char divider = ' ';
  bool framed = false;
  size_t columns = 0;
  std::vector<size_t> starts = {};  // Of the columns, where spaces divide them.
};

std::optional<Alignment> AlignmentOf(std::string_view head) {
  std::vector<std::string> lines;
  for (size_t end = 0; lines.size() < 2 && (end = head.find('\n')) != std::string_view::npos;
       head.remove_prefix(end + 1)) {
    if (std::string line = Plain(head.substr(0, end)); !Trim(line).empty())
      lines.push_back(std::move(line));
  }
  if (lines.size() < 2 || IsRule(lines[0]) == IsRule(lines[1])) return std::nullopt;
  const bool boxed = IsRule(lines[0]);
  Alignment found = {.header = lines[boxed ? 1 : 0]};
  const std::string& rule = lines[boxed ? 0 : 1];
  if (IsBlankOrComment(found.header)) return std::nullopt;
  const std::string_view header = Trim(found.header);
  found.framed = header.starts_with('|') && header.ends_with('|');
  if (boxed && !found.framed) return std::nullopt;
  if (absl::StrContains(found.header, '|') || absl::StrContains(rule, ',')) {
    found.divider = absl::StrContains(rule, ',') ? ',' : '|';
    if (!found.framed && rule.find_first_of("+|,") == std::string::npos) return std::nullopt;
    const size_t dividers = std::ranges::count(header, found.divider);
    found.columns = found.framed ? std::max<size_t>(dividers, 1) - 1 : dividers + 1;
  } else {
    for (size_t at = 0; at < rule.size(); ++at) {
      if (rule[at] != ' ' && (at == 0 || rule[at - 1] == ' ')) found.starts.push_back(at);
    }
    // "- -- x" is a delete.
    if (rule.find_first_not_of("- ") != std::string::npos || Trim(rule).starts_with("- "))
      return std::nullopt;
    found.columns = found.starts.size();
  }
  return found.columns >= 2 ? std::optional(found) : std::nullopt;
}

class AlignedTable final : public Rewriter {
 public:
  AlignedTable(std::unique_ptr<Source> table, Alignment alignment)
      : Rewriter(std::move(table)), alignment_(std::move(alignment)) {}

 private:
  absl::Status Rewrite(std::string_view piece, std::string& out) override {
    if (piece.empty()) piece = "\n";
    for (size_t end = 0; (end = piece.find('\n')) != std::string_view::npos;
         piece.remove_prefix(end + 1)) {
      BICLIQUE_TRY(RewriteLine(Plain(partial_.append(piece.substr(0, end))), out));
      partial_.clear();
      out += '\n';
    }
    partial_.append(piece);
    if (partial_.size() < LineReader::kMaxLineBytes) return absl::OkStatus();
    return absl::InvalidArgumentError("a line of the table is too long; export it as CSV");
  }

  absl::Status RewriteLine(const std::string& line, std::string& out) {
    ++lines_;
    if (IsRule(line)) in_body_ |= saw_header_;
    if (IsRule(line) || Trim(line).empty()) return absl::OkStatus();
    // DuckDB has the columns' types under their names, and some shells repeat the header.
    if (saw_header_ && (!in_body_ || line == alignment_.header)) return absl::OkStatus();
    saw_header_ = true;
    const auto cells = alignment_.Cells(line);
    const bool cut = absl::StrContains(line, "…") || line.starts_with("only showing") ||
                     (cells && Trim((*cells)[0]) == "·");
    if (!cut && IsFooter(line) && (!cells || alignment_.divider == ' ')) return absl::OkStatus();
    if (cut || !cells) {
      return absl::InvalidArgumentError(
          absl::StrCat("line ", lines_,
                       " of this aligned table is shortened, or does not fit its "
                       "columns; have the database export CSV"));
    }
    for (const std::string& cell : *cells)
      absl::StrAppend(&out, &cell == cells->data() ? "\"" : ",\"",
                      absl::StrReplaceAll(std::string(Trim(cell)), {{"\"", "\"\""}}), "\"");
    return absl::OkStatus();
  }

  const Alignment alignment_;
  std::string partial_;
  uint64_t lines_ = 0;
  bool saw_header_ = false;
  bool in_body_ = false;
};

}  // namespace

bool IsAlignedTable(std::string_view head) { return AlignmentOf(head).has_value(); }

std::unique_ptr<Source> AlignedTableAsCsv(std::unique_ptr<Source> table, std::string_view head) {
  return std::make_unique<AlignedTable>(std::move(table), AlignmentOf(head).value_or(Alignment()));
}

}  // namespace biclique::formats

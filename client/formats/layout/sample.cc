#include "client/formats/layout/sample.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/formats/containers/open.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

std::string_view Sample::FirstData() const {
  const auto line = std::ranges::find_if_not(lines, IsBlankOrComment);
  return line == lines.end() ? std::string_view() : Trim(*line);
}

Sample TakeSample(LineReader& lines, const ReadOptions& options) {
  constexpr size_t kRows = 200;
  constexpr size_t kFewestRows = 4;
  constexpr size_t kBytes = size_t{1} << 20;
  constexpr size_t kMostLines = 100'000;
  Sample sample = {{}, lines.number() + 1};
  Deadline deadline = kNever;
  for (size_t rows = 0, bytes = 0; rows < kRows && (bytes < kBytes || rows < kFewestRows) &&
                                   sample.lines.size() < kMostLines;) {
    const std::string* line = lines.Peek(sample.lines.size(), deadline);
    if (line == nullptr) break;
    sample.lines.push_back(*line);
    bytes += line->size();
    rows += IsBlankOrComment(*line) ? 0 : 1;
    const bool begun = rows > 0 || (options.comments == false && HasCommentMark(*line));
    if (begun && deadline == kNever && options.max_wait)
      deadline = std::chrono::steady_clock::now() + *options.max_wait;
  }
  return sample;
}

bool ScanAhead(uint64_t line, const Emitter& out, absl::FunctionRef<bool(std::string_view)> visit) {
  const ReadOptions& options = out.options();
  LineReader& lines = out.lines();
  // Lookahead in a pipe takes about 60 bytes a line.
  constexpr uint64_t kMostLinesAhead = 20'000'000;
  if (!out.file().empty()) {
    ReadOptions quiet = {.encoding = options.encoding,
                         .sheet = options.sheet,
                         .member = options.member,
                         .kind = options.kind};
    const auto again = OpenLines(out.file(), quiet);
    std::string_view text;
    while (again.ok() && (*again)->Next(text) && ((*again)->number() <= line || visit(text))) {
    }
    return again.ok();
  }
  const Deadline deadline =
      options.max_wait ? std::chrono::steady_clock::now() + *options.max_wait : kNever;
  for (uint64_t skip = line - lines.number(); skip < kMostLinesAhead; ++skip) {
    const std::string* text = lines.Peek(skip, deadline);
    if (text == nullptr) return lines.ended();
    if (!visit(*text)) return true;
  }
  return false;
}

bool ScanRows(uint64_t line, char separator, const Comments& comments, const Emitter& out,
              RowVisitor visit) {
  FieldSplitter splitter(separator);
  std::string open;  // A row whose quote has yet to close.
  return ScanAhead(line, out, [&](std::string_view text) {
    constexpr size_t kLongestOpen = 16 << 10;
    if (open.empty() && comments.Skips(text)) return true;
    const std::string joined =
        open.empty() ? "" : std::exchange(open, {}).append("\n").append(text);
    if (!joined.empty()) text = joined;
    const FieldSplitter::Result result = splitter.Split(text);
    if (result == FieldSplitter::Result::kOpenQuote && text.size() < kLongestOpen) open = text;
    return result != FieldSplitter::Result::kOk || splitter.fields().size() < 2 ||
           visit(splitter.fields());
  });
}

std::vector<Row> SplitSample(const Sample& sample, char separator) {
  using Result = FieldSplitter::Result;
  constexpr size_t kMostJoined = 20;
  std::vector<Row> rows;
  FieldSplitter splitter(separator);
  for (size_t i = 0; i < sample.lines.size(); ++i) {
    std::string text = sample.lines[i];
    const size_t first = i;
    const bool skipped = sample.comments.Skips(text);
    Result result = skipped ? Result::kOk : splitter.Split(text);
    while (result == Result::kOpenQuote && i + 1 < sample.lines.size() && i < first + kMostJoined) {
      result = splitter.Split(text.append("\n").append(sample.lines[++i]));
    }
    if (skipped || (result == Result::kOk && splitter.fields().empty())) {
      if (!rows.empty() && (!skipped || Trim(text).empty())) rows.back().gap_follows = true;
      continue;
    }
    Row& row = rows.emplace_back();
    row.line = sample.first_number + first;
    row.quoted = Trim(text).starts_with('"');
    if (result != Result::kOk) {
      i = first;
      row.count = splitter.fields().size() + 1;
      continue;
    }
    std::span<const std::string_view> fields = splitter.fields();
    row.has_sign = (fields[0] == "+" || fields[0] == "-") && Trim(text)[0] != '"';
    fields = fields.subspan(row.has_sign ? 1 : 0);
    row.cells.assign(fields.begin(), fields.end());
    row.count = splitter.count() - (row.has_sign ? 1 : 0);
  }
  return rows;
}

size_t UsualWidth(Rows rows) {
  std::map<size_t, size_t> counts;
  size_t usual = 0;
  for (const Row& row : rows) {
    const size_t count = ++counts[row.width()];
    if (count >= counts[usual]) usual = row.width();
  }
  return usual;
}

bool HasDigit(std::string_view cell) { return std::ranges::any_of(cell, absl::ascii_isdigit); }

std::string_view KindOf(std::string_view name) {
  return name.substr(0, name.find_first_of("0123456789"));
}

bool IsNumeric(std::string_view cell) {
  return HasDigit(cell) && !absl::ascii_isalpha(cell[0]) &&
         cell.find_first_not_of("0123456789+-.,:/ eETZ") == std::string_view::npos;
}

}  // namespace biclique::formats

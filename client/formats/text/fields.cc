#include "client/formats/text/fields.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/str_replace.h"
#include "client/formats/text/vocabulary.h"

namespace biclique::formats {

const char* SeparatorName(char separator) {
  switch (separator) {
    case '\t':
      return "tabs";
    case ',':
      return "commas";
    case ';':
      return "semicolons";
    case '|':
      return "bars";
    case kColons:
      return "double colons";
    case kBlanks:
      return "spaces";
    default:
      return "the given separator";
  }
}

std::string_view Trim(std::string_view text) {
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  return text;
}

bool IsBlankOrComment(std::string_view line) {
  line = Trim(line);
  return line.empty() || line[0] == '#' || line[0] == '%' || line.starts_with("```");
}

std::optional<uint64_t> ParseCount(std::string_view text) {
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(count)
                                                                  : std::nullopt;
}

std::optional<double> ParseNumber(std::string_view text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

std::optional<double> ParseLocalNumber(std::string_view text) {
  std::string pointed(text);
  std::ranges::replace(pointed, ',', '.');
  return ParseNumber(pointed);
}

bool IsAbsent(std::string_view cell) {
  // This runs for every name, and most are longer than any such word or start with a digit.
  constexpr size_t kLongest = 4;
  return cell.empty() || (cell.size() <= kLongest && (cell[0] < '0' || cell[0] > '9') &&
                          IsIn(Words().absent, cell));
}

FieldSplitter::Result FieldSplitter::Split(std::string_view row) {
  fields_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  for (size_t at = 0; at <= row.size(); at += separator_ == kColons ? 2 : 1) {
    while (at < row.size() && IsPadding(row[at])) ++at;
    if (at == row.size() && separator_ == kBlanks) break;
    if (at < row.size() && row[at] == '"') {
      const Result result = TakeQuoted(row, at);
      if (result == Result::kOk) continue;
      if (separator_ != kBlanks && separator_ != '\t') return result;
    }
    const size_t begin = at;
    while (at < row.size() && !IsSeparator(row, at)) ++at;
    size_t end = at;
    while (end > begin && IsPadding(row[end - 1])) --end;
    fields_.push_back(row.substr(begin, end - begin));
  }
  count_ = fields_.size();
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  return Result::kOk;
}

FieldSplitter::Result FieldSplitter::TakeQuoted(std::string_view row, size_t& at) {
  size_t close = row.find('"', at + 1);
  bool escaped = false;
  while (close != std::string_view::npos && close + 1 < row.size() && row[close + 1] == '"') {
    escaped = true;
    close = row.find('"', close + 2);
  }
  if (close == std::string_view::npos) return Result::kOpenQuote;
  size_t next = close + 1;
  while (next < row.size() && IsPadding(row[next]) && !IsSeparator(row, next)) ++next;
  if (next < row.size() && !IsSeparator(row, next)) return Result::kTextAfterQuote;
  std::string_view field = row.substr(at + 1, close - at - 1);
  if (escaped)
    field = unescaped_.emplace_back(absl::StrReplaceAll(std::string(field), {{"\"\"", "\""}}));
  fields_.push_back(field);
  at = next;
  return Result::kOk;
}

}  // namespace biclique::formats

#include "client/formats/fields.h"

#include "absl/strings/str_replace.h"

namespace biclique::formats {
namespace {

bool IsBlank(char c) { return c == ' ' || c == '\t'; }

}  // namespace

char DetectSeparator(std::string_view row) {
  while (!row.empty() && IsBlank(row.back())) row.remove_suffix(1);
  while (!row.empty() && IsBlank(row.front())) row.remove_prefix(1);
  for (const char separator : {'\t', ','}) {
    bool quoted = false;
    char before = ' ';
    for (const char c : row) {
      if (c == '"' && (quoted || IsBlank(before) || before == ',' || before == '"')) {
        quoted = !quoted;
      }
      if (c == separator && !quoted) return separator;
      before = c;
    }
  }
  return kBlanks;
}

FieldSplitter::Result FieldSplitter::Split(std::string_view row) {
  fields_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  const bool trim = separator_ != '\t';
  for (size_t at = 0; at <= row.size(); ++at) {
    while (trim && at < row.size() && IsBlank(row[at])) ++at;
    if (at == row.size() && separator_ == kBlanks) break;
    if (at < row.size() && row[at] == '"') {
      const Result result = TakeQuoted(row, at);
      if (result == Result::kOk) continue;
      if (separator_ == ',') return result;
    }
    const size_t begin = at;
    while (at < row.size() && !IsSeparator(row[at])) ++at;
    size_t end = at;
    while (trim && end > begin && IsBlank(row[end - 1])) --end;
    fields_.emplace_back(row.data() + begin, end - begin);
  }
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
  while (next < row.size() && IsBlank(row[next]) && !IsSeparator(row[next])) ++next;
  if (next < row.size() && !IsSeparator(row[next])) return Result::kTextAfterQuote;

  std::string_view field = row.substr(at + 1, close - at - 1);
  if (escaped) {
    field = unescaped_.emplace_back(absl::StrReplaceAll(std::string(field), {{"\"\"", "\""}}));
  }
  fields_.push_back(field);
  at = next;
  return Result::kOk;
}

}  // namespace biclique::formats

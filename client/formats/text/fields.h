// Splits a row of delimited text into fields.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace biclique::formats {

// As separators, a space stands for any run of spaces and tabs, and a colon for "::".
inline constexpr char kBlanks = ' ';
inline constexpr char kColons = ':';

// Such as "commas".
const char* SeparatorName(char separator);

std::string_view Trim(std::string_view text);
// Blank, a `#` or `%` comment, or a Markdown fence.
bool IsBlankOrComment(std::string_view line);
// Digits alone.
std::optional<uint64_t> ParseCount(std::string_view text);
// A finite decimal number, and nothing else.
std::optional<double> ParseNumber(std::string_view text);
// The same, with a point or a comma.
std::optional<double> ParseLocalNumber(std::string_view text);
// Empty, or a word such as NA or NULL.
bool IsAbsent(std::string_view cell);

// Spaces round a field are dropped. One in double quotes may hold separators, and "" for a quote.
// Between blanks and tabs a badly quoted field is plain text; elsewhere it is an error.
class FieldSplitter {
 public:
  enum class Result : uint8_t { kOk, kOpenQuote, kTextAfterQuote };

  explicit FieldSplitter(char separator) : separator_(separator) {}

  Result Split(std::string_view row);
  // Valid while the row is, until the next Split. Empty fields at the end are left out.
  const std::vector<std::string_view>& fields() const { return fields_; }
  // With those empty fields.
  size_t count() const { return count_; }

 private:
  bool IsSeparator(std::string_view row, size_t at) const {
    if (row[at] != separator_) return separator_ == kBlanks && row[at] == '\t';
    return separator_ != kColons || row.substr(at).starts_with("::");
  }
  bool IsPadding(char c) const { return c == ' ' || (c == '\t' && separator_ != '\t'); }
  // Takes the field whose opening quote is row[at], and moves `at` to the separator after it.
  Result TakeQuoted(std::string_view row, size_t& at);

  char separator_;
  std::vector<std::string_view> fields_;
  size_t count_ = 0;
  std::deque<std::string> unescaped_;
};

}  // namespace biclique::formats

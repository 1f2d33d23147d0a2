// Splits a row of delimited text into fields.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace biclique::formats {

// As a separator, stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

// Tabs if `row` has one between its fields, else commas if it has one, else kBlanks.
char DetectSeparator(std::string_view row);

// A field in double quotes may hold separators, and "" for a quote. Between commas, blanks round a
// field are dropped and bad quoting is an error; elsewhere a badly quoted field is plain text.
class FieldSplitter {
 public:
  enum class Result : uint8_t { kOk, kOpenQuote, kTextAfterQuote };

  explicit FieldSplitter(char separator) : separator_(separator) {}

  Result Split(std::string_view row);
  // Valid while the row is, until the next Split.
  const std::vector<std::string_view>& fields() const { return fields_; }
  char separator() const { return separator_; }

 private:
  bool IsSeparator(char c) const { return c == separator_ || (separator_ == kBlanks && c == '\t'); }
  // Takes the field whose opening quote is row[at], and moves `at` to the separator after it.
  Result TakeQuoted(std::string_view row, size_t& at);

  char separator_;
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
};

}  // namespace biclique::formats

#include "client/formats/meaning/condition.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/formats/text/fields.h"
#include "client/formats/text/times.h"

namespace biclique::formats {

namespace {

std::optional<double> Magnitude(std::string_view text, bool dated) {
  if (!dated) return ParseNumber(text);
  const std::optional<Time> time = ParseDate(text);
  return time ? std::optional(ToSeconds(*time)) : std::nullopt;
}

}  // namespace

absl::StatusOr<Condition> Condition::Parse(const std::string& text) {
  const size_t at = std::min(text.find_first_of("=!<>"), text.size());
  const size_t end = std::min(text.find_first_not_of("=!<>", at), text.size());
  Condition condition;
  condition.column_ = Trim(std::string_view(text).substr(0, at));
  const std::string& relation = condition.relation_ = text.substr(at, end - at);
  const std::string value(Trim(std::string_view(text).substr(end)));
  if (relation == "=" || relation == "==" || relation == "!=") {
    condition.values_ = absl::StrSplit(value, '|');
  } else if (relation == "<" || relation == "<=" || relation == ">" || relation == ">=") {
    condition.dated_ = !ParseNumber(value);
    condition.bound_ = Magnitude(value, condition.dated_);
  }
  if (!condition.column_.empty() && (condition.bound_ || !condition.values_.empty()))
    return condition;
  return absl::InvalidArgumentError(
      absl::StrCat("cannot read --where '", text,
                   "'; write it as in 'stars>=4', 'date<2024-02-01' or 'action=buy|rent'"));
}

absl::StatusOr<bool> Condition::Holds(std::string_view cell) const {
  if (!bound_) {
    const std::optional<double> number = cell.size() > 15 ? std::nullopt : ParseNumber(cell);
    const auto equals = [&](const std::string& value) {
      return value == cell ||
             (number && cell.find('.') != std::string_view::npos && ParseNumber(value) == number);
    };
    return std::ranges::any_of(values_, equals) != (relation_ == "!=");
  }
  if (IsAbsent(cell)) return false;
  std::string text(cell);
  // A comma before three digits may as well set off thousands.
  if (const size_t comma = text.find(',');
      !dated_ && comma != std::string::npos && comma + 4 != text.size())
    text[comma] = '.';
  const std::optional<double> value = Magnitude(text, dated_);
  if (!value) {
    return absl::InvalidArgumentError(absl::StrCat(
        "\"", std::string(cell.substr(0, 40)), "\" in the column \"", column_, "\" is no ",
        dated_ ? "ISO 8601 date" : "number", "; fix the line, or change --where"));
  }
  if (*value == *bound_) return relation_.ends_with('=');
  return (*value < *bound_) == relation_.starts_with('<');
}

}  // namespace biclique::formats

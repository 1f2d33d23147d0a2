#include "client/formats/meaning/words.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

namespace biclique::formats {

namespace {

constexpr std::string_view kSuffixes[] = {"id", "name", "node", "no"};

}  // namespace

std::string Quoted(std::string_view text) { return '"' + std::string(text.substr(0, 40)) + '"'; }

std::string Field::Label() const { return name.empty() ? "column " + flag : Quoted(name); }

std::string Letters(std::string_view name) {
  std::string letters;
  for (const char c : name) {
    if (absl::ascii_isalnum(c) || static_cast<signed char>(c) < 0)
      letters += absl::ascii_tolower(c);
  }
  return letters;
}

std::string Stem(std::string_view name) {
  std::string stem = Letters(name);
  if (stem.ends_with('1') || stem.ends_with('2')) stem.pop_back();
  for (const std::string_view suffix : kSuffixes) {
    if (stem.size() > suffix.size() && stem.ends_with(suffix))
      stem.resize(stem.size() - suffix.size());
  }
  return stem;
}

bool IsKnown(const std::string& name) {
  const std::string stem = Stem(name);
  return IsIn(Words().things, stem) || IsIn(Words().times, stem) || stem == "id" ||
         stem == "unnamed0" || name.ends_with("_id") || (name.size() > 3 && name.ends_with("Id"));
}

bool IsHeading(const std::string& name) {
  const auto is_noun = [](std::string stem) {
    const auto listed = [&] { return IsIn(Words().things, stem) || IsIn(Words().nouns, stem); };
    if (listed()) return true;
    if (stem.ends_with('s')) stem.pop_back();
    return listed();
  };
  const size_t gap = name.find_last_of("_ ");
  return IsKnown(name) || is_noun(Stem(name)) ||
         (gap != std::string::npos && is_noun(Letters(name.substr(gap))) &&
          is_noun(Letters(name.substr(0, gap))));
}

bool NamesMeasure(const std::string& name) {
  const std::string letters = Letters(name);
  return IsIn(Words().measures, letters) ||
         letters.ends_with("count") != letters.ends_with("account") || letters.ends_with("score") ||
         letters.ends_with("weight") || letters.ends_with("rating");
}

bool NamesTime(const std::string& name) {
  const std::string stem = Stem(name);
  return IsIn(Words().times, stem) || stem.ends_with("timestamp") || name.ends_with("_at") ||
         name.ends_with("_time") || name.ends_with("_date") || name.ends_with("Date") ||
         name.ends_with("Time") || IsIn(Words().precise_times, stem);
}

bool NamesOperation(const std::string& name) {
  return IsIn(" op operation action sign ", Stem(name));
}

std::optional<Ends> FindEnds(std::span<const Field> fields) {
  const auto stem = [](const Field& field) { return Stem(field.name); };
  for (const absl::string_view pair : absl::StrSplit(Words().pairs, ' ', absl::SkipEmpty())) {
    const auto [left, right] = std::pair<std::string, std::string>(absl::StrSplit(pair, ':'));
    const size_t from = std::ranges::find(fields, left, stem) - fields.begin();
    const size_t to = std::ranges::find(fields, right, stem) - fields.begin();
    if (std::max(from, to) < fields.size()) return Ends{from, to};
  }
  return std::nullopt;
}

}  // namespace biclique::formats

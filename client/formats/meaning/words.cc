#include "client/formats/meaning/words.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace biclique::formats {

namespace {

constexpr std::string_view kThings =
    " account actor article author basket business buyer category channel customer dest "
    "destination disease "
    "document "
    "dst film from gene group hashtag item left member merchant movie node object order paper "
    "permission person "
    "product rating receiver recipient "
    "reviewer right role score sender sku source src subject tag target term to transaction user "
    "vertex weight ";
constexpr std::string_view kTimes =
    " created createdat date datetime epoch eventtime time timestamp ts unixtime when ";
constexpr std::string_view kSuffixes[] = {"id", "name", "node", "no"};
constexpr std::pair<std::string_view, std::string_view> kEnds[] = {
    {"left", "right"},         {"source", "target"},   {"src", "dst"},    {"from", "to"},
    {"source", "destination"}, {"user", "item"},       {"user", "movie"}, {"user", "product"},
    {"customer", "product"},   {"reviewer", "product"}};

constexpr std::string_view kMeasures =
    " amount cnt confidence cost count duration freq frequency n overall plays price probability "
    "qty "
    "quantity rank rating score stars total unitprice value votes w weight ";

}  // namespace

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

bool IsIn(std::string_view words, const std::string& word) {
  return word.find(' ') == std::string::npos &&
         words.find(" " + word + " ") != std::string_view::npos;
}

bool IsKnown(const std::string& name) {
  const std::string stem = Stem(name);
  return IsIn(kThings, stem) || IsIn(kTimes, stem) || stem == "id" || stem == "unnamed0" ||
         name.ends_with("_id") || (name.size() > 3 && name.ends_with("Id"));
}

bool NamesMeasure(const std::string& name) {
  const std::string letters = Letters(name);
  return IsIn(kMeasures, letters) || letters.ends_with("count") != letters.ends_with("account") ||
         letters.ends_with("score") || letters.ends_with("weight") || letters.ends_with("rating");
}

bool NamesTime(const std::string& name) {
  const std::string stem = Stem(name);
  return IsIn(kTimes, stem) || stem.ends_with("timestamp") || name.ends_with("_at") ||
         name.ends_with("_time") || name.ends_with("_date") || name.ends_with("Date") ||
         name.ends_with("Time") ||
         IsIn(" tsms tsus tsns timems timeus timens timestampms timestampus timestampns ", stem);
}

bool NamesOperation(const std::string& name) {
  return IsIn(" op operation action sign ", Stem(name));
}

std::optional<std::array<size_t, 2>> FindEnds(std::span<const std::string> names) {
  for (const auto& [left, right] : kEnds) {
    const auto from = std::ranges::find(names, left, Stem);
    const auto to = std::ranges::find(names, right, Stem);
    if (from != names.end() && to != names.end())
      return std::array<size_t, 2>{static_cast<size_t>(from - names.begin()),
                                   static_cast<size_t>(to - names.begin())};
  }
  return std::nullopt;
}

}  // namespace biclique::formats

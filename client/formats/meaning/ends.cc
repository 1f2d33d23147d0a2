#include "client/formats/meaning/ends.h"

#include <algorithm>
#include <set>

#include "client/formats/text/fields.h"
#include "client/formats/text/times.h"

namespace biclique::formats {

namespace {

template <typename Test>
bool AllGiven(const Field& field, Test test) {
  return !std::ranges::all_of(field.values, IsAbsent) &&
         std::ranges::all_of(field.values, [&](const std::string& value) {
           return IsAbsent(value) || test(value);
         });
}

bool HoldsNumbers(const Field& field) {
  return AllGiven(field,
                  [](const std::string& value) { return ParseLocalNumber(value).has_value(); });
}

bool HoldsDates(const Field& field) {
  return AllGiven(field,
                  [](const std::string& value) { return HasOpenOrder(value) || ParseDate(value); });
}

// Small ones, unlike the codes of papers and diseases.
bool HoldsFractions(const Field& field) {
  return AllGiven(field,
                  [](const std::string& value) {
                    return std::abs(ParseNumber(value).value_or(100)) < 100 &&
                           !value.starts_with("00");
                  }) &&
         std::ranges::any_of(field.values, [](const std::string& value) {
           return ParseNumber(value).value_or(0) != std::floor(ParseNumber(value).value_or(0));
         });
}

bool HoldsUnixTimes(const Field& field) {
  return AllGiven(field, [](const std::string& value) {
    return ParseCount(value) && value[0] == '1' && value.size() >= 10 && value.size() % 3 == 1;
  });
}

bool CountsRows(const Field& field) {
  const uint64_t first = field.values.size() < 3 ? 2 : ParseCount(field.values[0]).value_or(2);
  return first <= 1 &&
         std::ranges::all_of(field.values, [next = first](const std::string& value) mutable {
           return ParseCount(value) == next++;
         });
}

bool IsRowIndex(const Field& field) {
  const std::string letters = Letters(field.name);
  return letters.empty() || letters.starts_with("unnamed") ||
         (IsIn(Words().indexes, letters) && HoldsNumbers(field)) ||
         (IsIn(" 1 x no nr row sno ", letters) && CountsRows(field));
}

bool IsBareKey(const Field& field) { return IsIn(Words().keys, Letters(field.name)); }

// In a shuffled sparse graph no name repeats either, so the column's name must agree.
bool IsKeyOf(std::string_view things, const Field& field) {
  return IsIn(things, Stem(field.name)) && NeverRepeats(field);
}

// A key that comes again, as in a stream of changes, mostly has the same values beside it.
bool HasManyPartners(const Field& field, const Field& other) {
  std::set<std::pair<std::string_view, std::string_view>> pairs;
  for (size_t i = 0; i < std::min(field.values.size(), other.values.size()); ++i)
    pairs.emplace(field.values[i], other.values[i]);
  const size_t names = std::set(field.values.begin(), field.values.end()).size();
  return pairs.size() >= names + std::max<size_t>(2, names / 8);
}

// Whether the first of three or more candidates may as well be the row's own key.
bool MayBeKey(const Field& lead, const Field& next, bool others_fit) {
  if (IsBareKey(lead)) return !HasManyPartners(lead, next);
  const bool numbered =
      Letters(lead.name).ends_with("id") && !IsKnown(Stem(lead.name)) && CountsRows(lead);
  return others_fit && (numbered || IsKeyOf(Words().rows_or_parts, lead));
}

std::optional<Ends> ChooseUnnamed(std::span<const Field> fields) {
  std::vector<size_t> words;
  for (size_t i = 0; i < fields.size(); ++i) {
    if (!HoldsNumbers(fields[i]) && !HoldsDates(fields[i])) words.push_back(i);
  }
  if (words.size() == 2 && (HoldsDates(fields[0]) || HoldsDates(fields[1])))
    return {{words[0], words[1]}};
  const auto odd = [](const Field& field) {
    return HoldsDates(field) || HoldsFractions(field) || HoldsUnixTimes(field);
  };
  if (words.size() >= 2 ? odd(fields[0]) || odd(fields[1]) || CountsRows(fields[0])
                        : HoldsDates(fields[0]))
    return std::nullopt;
  return {{0, 1}};
}

}  // namespace

bool NeverRepeats(const Field& field) {
  return std::set(field.values.begin(), field.values.end()).size() == field.values.size();
}

bool IsTimeOrWeight(const Field& field) {
  return NamesTime(field.name) || HoldsDates(field) ||
         (NamesMeasure(field.name) ? HoldsNumbers(field)
                                   : !IsKnown(field.name) && HoldsFractions(field));
}

bool NamesRows(const Field& field) {
  return !field.name.empty() && (IsRowIndex(field) || IsBareKey(field) ||
                                 IsKeyOf(Words().rows + Words().rows_or_parts, field));
}

bool MayBeEnd(const Field& field) {
  constexpr size_t kMostGrades = 12;
  std::set<std::string_view> names(field.values.begin(), field.values.end());
  std::erase_if(names, IsAbsent);
  const bool measures = HoldsNumbers(field) && !IsHeading(field.name) &&
                        (names.size() <= kMostGrades || !std::ranges::all_of(names, [](auto name) {
                           return ParseCount(name).has_value();
                         }));
  return names.size() > 1 && !NeverRepeats(field) && !measures && !NamesMeasure(field.name) &&
         !IsTimeOrWeight(field) && !HoldsUnixTimes(field);
}

std::optional<Ends> UsualEnds(std::span<const Field> fields, bool named) {
  if (fields.size() < 2) return std::nullopt;
  if (fields.size() == 2) return {{0, 1}};
  if (!named) return ChooseUnnamed(fields);
  size_t first = 0;
  while (first + 2 < fields.size() && IsRowIndex(fields[first])) ++first;
  if (const auto found = FindEnds(fields);
      found && (std::max((*found)[0], (*found)[1]) > first + 1 || (*found)[0] < (*found)[1]))
    return found;

  // Names without a heading, beside numbers, may be those of a matrix with a bad cell.
  if (first > 0 && !HoldsNumbers(fields[0]) && !HoldsDates(fields[0]) &&
      !IsKnown(fields[first].name) &&
      std::ranges::any_of(fields[first + 1].values,
                          [](const std::string& value) { return ParseNumber(value).has_value(); }))
    return std::nullopt;

  std::vector<size_t> rest;
  for (size_t i = first; i < fields.size(); ++i) {
    if (!IsTimeOrWeight(fields[i])) rest.push_back(i);
  }
  if (rest.size() < 2) return std::nullopt;
  const Field& lead = fields[rest[0]];
  const bool keyed =
      rest.size() > 2 && ((IsBareKey(lead) && NeverRepeats(lead)) || IsKeyOf(Words().rows, lead));
  if (keyed) rest.erase(rest.begin());
  std::vector<size_t> known;
  std::ranges::copy_if(rest, std::back_inserter(known),
                       [&](size_t i) { return IsKnown(fields[i].name); });
  if (!keyed && rest.size() > 2) {
    const bool others_fit = rest.size() == 3
                                ? !HoldsNumbers(fields[rest[2]]) || IsKnown(fields[rest[2]].name)
                                : known.size() > 2;
    if (MayBeKey(lead, fields[rest[1]], others_fit)) return std::nullopt;
  }
  if (rest[0] == first && rest[1] == first + 1) return {{first, first + 1}};
  if (known.size() == 2) return {{known[0], known[1]}};
  if (rest.size() == 2 && !(keyed && IsBareKey(lead))) return {{rest[0], rest[1]}};
  return std::nullopt;
}

}  // namespace biclique::formats

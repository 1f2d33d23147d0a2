#include "core/duration.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/str_cat.h"

namespace biclique {

namespace {

struct Unit {
  std::string_view name;
  Time length;
};

constexpr Time kDay = kSecond * 60 * 60 * 24;
constexpr Unit kUnits[] = {{"d", kDay},  {"h", kDay / 24}, {"m", 60 * kSecond}, {"s", kSecond},
                           {"ms", 1000}, {"us", 1},        {"w", 7 * kDay}};

}  // namespace

std::optional<Time> ParseDuration(std::string_view text) {
  if (text.empty()) return std::nullopt;
  double seconds = 0;
  for (const size_t size = text.size(); !text.empty();) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
    double number = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
    if (error != std::errc() || end != digits.end()) return std::nullopt;
    if (digits.size() == size) return FromSeconds(number);
    text.remove_prefix(digits.size());
    const std::string_view name = text.substr(0, text.find_first_of("0123456789."));
    const Unit* unit = std::ranges::find(kUnits, name, &Unit::name);
    if (unit == std::end(kUnits)) return std::nullopt;
    text.remove_prefix(name.size());
    seconds += number * ToSeconds(unit->length);
  }
  return FromSeconds(seconds);
}

std::string FormatDuration(Time duration) {
  const Unit* unit =
      std::ranges::find_if(kUnits, [&](const Unit& one) { return duration % one.length == 0; });
  return absl::StrCat(duration / unit->length, std::string(unit->name));
}

}  // namespace biclique

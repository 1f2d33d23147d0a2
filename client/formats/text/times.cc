#include "client/formats/text/times.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

// In the year 5138. Any date since 1973 is above it in milliseconds.
constexpr double kMostSeconds = 1e11;

struct TimeUnit {
  const char* name;
  const char* word;
  double per_second;
};
constexpr TimeUnit kTimeUnits[] = {{"s", "seconds", 1},
                                   {"ms", "milliseconds", 1e3},
                                   {"us", "microseconds", 1e6},
                                   {"ns", "nanoseconds", 1e9}};

constexpr const char* kDates[] = {"%Y-%m-%d", "%E4Y%m%d",  "%Y/%m/%d",     "%d %b %Y",
                                  "%d-%b-%Y", "%b %d, %Y", "%a, %d %b %Y", "%a %b %d %Y"};
// As Twitter, `date`, Git and web servers write them.
constexpr const char* kLogTimes[] = {"%a %b %d %H:%M:%S %Ez %Y", "%a %b %d %H:%M:%S %Y",
                                     "%a %b %d %H:%M:%S %Y %Ez", "%d/%b/%Y:%H:%M:%S %Ez",
                                     "[%d/%b/%Y:%H:%M:%S %Ez]"};
constexpr const char* kDayFirst[] = {"%d/%m/%E4Y", "%d-%m-%E4Y", "%d.%m.%E4Y"};
constexpr const char* kMonthFirst[] = {"%m/%d/%E4Y", "%m-%d-%E4Y", "%m.%d.%E4Y"};
constexpr const char* kClocks[] = {"%ET%H:%M:%E*S", " %H:%M:%E*S", "",
                                   "%ET%H:%M",      " %H:%M",      "%ET%H%M%E*S",
                                   " %I:%M:%S %p",  " %I:%M %p"};
constexpr const char* kZones[] = {"%Ez", "", " %Ez"};

// `time`, with an offset such as -0400 in place of a name such as EDT. A name with several
// meanings, as CST and IST have, stays.
std::string WithZoneAsOffset(std::string_view time) {
  constexpr std::pair<std::string_view, std::string_view> kOffsets[] = {
      {"UTC", "+0000"},  {"GMT", "+0000"},  {"WET", "+0000"},  {"WEST", "+0100"}, {"CET", "+0100"},
      {"CEST", "+0200"}, {"EET", "+0200"},  {"EEST", "+0300"}, {"SAST", "+0200"}, {"HKT", "+0800"},
      {"SGT", "+0800"},  {"JST", "+0900"},  {"KST", "+0900"},  {"AEST", "+1000"}, {"AEDT", "+1100"},
      {"NZST", "+1200"}, {"NZDT", "+1300"}, {"EST", "-0500"},  {"EDT", "-0400"},  {"CDT", "-0500"},
      {"MST", "-0700"},  {"MDT", "-0600"},  {"PST", "-0800"},  {"PDT", "-0700"},  {"AKST", "-0900"},
      {"AKDT", "-0800"}, {"HST", "-1000"}};
  std::string text(time);
  for (size_t at = 0, end = 0; at < time.size(); at = end + 1) {
    for (end = at; end < time.size() && absl::ascii_isalpha(time[end]);) ++end;
    if (end - at < 3) continue;
    const auto* zone = std::ranges::find(kOffsets, time.substr(at, end - at),
                                         [](const auto& one) { return one.first; });
    if (zone == std::end(kOffsets)) continue;
    // The offset may stand beside the name, as in GMT+0100 and in +0100 CET.
    const auto is_sign = [&](size_t i) {
      return i < time.size() && (time[i] == '+' || time[i] == '-');
    };
    if (is_sign(end) && zone->second == "+0000") return text.erase(at, end - at);
    if (at >= 7 && is_sign(at - 6) && time[at - 7] == ' ') return text.erase(at - 1, end - at + 1);
    return text.replace(at, end - at, zone->second);
  }
  return text;
}

absl::Status Bad(std::string_view text, const char* problem) {
  return absl::InvalidArgumentError(
      absl::StrCat("the time \"", std::string(text.substr(0, 40)), "\" ", problem));
}

std::optional<Time> ParseAs(const std::string& pattern, std::string_view text) {
  absl::Time time;
  const bool fits = absl::ParseTime(pattern, std::string(text), &time, nullptr) &&
                    time > absl::FromUnixSeconds(-30'000'000'000) &&
                    time < absl::FromUnixSeconds(static_cast<int64_t>(kMostSeconds));
  return fits ? std::optional(absl::ToUnixMicros(time)) : std::nullopt;
}

// A file keeps to one spelling, so the `last` that fitted is tried first.
std::optional<Time> ParseAny(std::span<const char* const> dates, std::string_view given,
                             std::string& last) {
  std::string text = WithZoneAsOffset(given);
  // Logs put a comma before the fraction of a second.
  if (const size_t comma = text.rfind(',');
      comma != std::string::npos && comma >= 3 && text[comma - 3] == ':')
    text[comma] = '.';
  if (const auto time = ParseAs(last, text)) return time;
  for (const char* pattern : kLogTimes) {
    if (const auto time = ParseAs(last = pattern, text)) return time;
  }
  for (const char* date : dates) {
    for (const char* clock : kClocks) {
      for (const char* zone : kZones) {
        last = absl::StrCat(date, clock, zone);
        if (const auto time = ParseAs(last, text)) return time;
      }
    }
  }
  return std::nullopt;
}

// YYYYMMDD, perhaps with hours, minutes and seconds, in the years 1900 to 2099.
std::optional<Time> ParseCompact(std::string_view text) {
  if (text.ends_with(".0")) text.remove_suffix(2);
  if (text.size() < 8 || text.size() > 14 || text.size() % 2 != 0 || !ParseCount(text) ||
      !(text.starts_with("20") || (text.starts_with("19") && text.size() != 10)))
    return std::nullopt;
  std::string spaced(text);
  spaced.resize(14, '0');
  for (const size_t at : {12, 10, 8, 6, 4}) spaced.insert(at, " ");
  return ParseAs("%Y %m %d %H %M %S", spaced);
}

// The two numbers before a year of four digits.
std::optional<std::pair<uint64_t, uint64_t>> DayAndMonth(std::string_view text) {
  const size_t first = text.find_first_of("/-.");
  if (first > 2) return std::nullopt;
  const size_t second = text.find(text[first], first + 1);
  if (second > first + 3 || text.size() < second + 5 || !ParseCount(text.substr(second + 1, 4)))
    return std::nullopt;
  const auto a = ParseCount(text.substr(0, first));
  const auto b = ParseCount(text.substr(first + 1, second - first - 1));
  return a && b ? std::optional(std::pair(*a, *b)) : std::nullopt;
}

double PerSecond(double number) {
  double per_second = 1;
  while (per_second < 1e9 && std::abs(number) >= kMostSeconds * per_second) per_second *= 1000;
  return per_second;
}

// The values of the commonest class, or of the earliest of those. A class of zero does not count.
template <typename Classify>
std::vector<std::string_view> Commonest(std::span<const std::string> values, Classify classify) {
  std::map<double, std::vector<std::string_view>> classes;
  double best = 0;
  for (const std::string& value : values) {
    const double own = classify(value);
    if (own == 0) continue;
    classes[own].push_back(value);
    if (classes[own].size() > classes[best].size()) best = own;
  }
  return classes[best];
}

}  // namespace

std::optional<Time> ParseDate(std::string_view text) {
  thread_local std::string last = kDates[0];
  if (text.size() < 8 || ParseNumber(text) || HasOpenOrder(text) ||
      std::ranges::count_if(text, absl::ascii_isdigit) < 5)
    return std::nullopt;
  return ParseAny(kDates, text, last);
}

bool HasOpenOrder(std::string_view text) { return DayAndMonth(text).has_value(); }

Time FromSheetDays(double days) {
  constexpr double kDaysTo1970 = 25'569;
  return 1000 * std::llround((days - kDaysTo1970) * 86'400'000);
}

absl::StatusOr<TimeReader> TimeReader::Make(const std::string& format, const std::string& column) {
  TimeReader reader;
  const std::string name = absl::AsciiStrToLower(column);
  reader.named_ = !name.empty();
  reader.dated_ = name == "date";
  for (const TimeUnit& unit : kTimeUnits) {
    const bool given = format == unit.name || format == unit.word;
    if (given || (format.empty() && name.ends_with(absl::StrCat("_", unit.name))))
      reader.per_second_ = unit.per_second;
  }
  reader.unit_given_ = reader.per_second_ > 0;
  reader.days_ = format == "days" || format == "excel";
  if (format == "dmy" || format == "mdy")
    reader.order_ = format == "dmy" ? Order::kDayFirst : Order::kMonthFirst;
  if (absl::StrContains(format, '%')) reader.pattern_ = format;
  if (format.empty() || reader.unit_given_ || reader.days_ || reader.order_ != Order::kUnknown ||
      !reader.pattern_.empty())
    return reader;
  return absl::InvalidArgumentError(
      "--time-format takes s, ms, us, ns, days (a spreadsheet's), dmy, mdy, or a pattern such as "
      "'%d.%m.%y %H:%M'");
}

void TimeReader::Observe(std::string_view text) {
  if (const auto number = ParseNumber(text)) {
    if (!std::exchange(saw_number_, true)) sampled_per_second_ = PerSecond(*number);
    all_compact_ &= ParseCompact(text).has_value();
    all_like_days_ &= *number > 25'569 && *number < 60'000;  // 1970 to 2064.
    saw_fraction_ |= *number != std::floor(*number);
  } else if (const auto parts = DayAndMonth(text); parts && pattern_.empty()) {
    saw_open_order_ = true;
    if (order_ == Order::kUnknown && (parts->first > 12) != (parts->second > 12))
      order_ = parts->first > 12 ? Order::kDayFirst : Order::kMonthFirst;
  }
}

void TimeReader::Study(std::span<const std::string> sample, bool for_good) {
  if (!for_good) {
    for (const std::string& text : sample) Observe(text);
    return;
  }
  constexpr double kCompact = -1;
  // A small number, such as the zero of an unset field, fits every unit.
  const auto unit_of = [](const std::string& text, double least) {
    const auto number = ParseNumber(text);
    if (ParseCompact(text)) return kCompact;
    return number && std::abs(*number) >= least ? PerSecond(*number) : 0;
  };
  auto numbers = Commonest(sample, [&](const auto& text) { return unit_of(text, 1e8); });
  const auto with_small = Commonest(sample, [&](const auto& text) { return unit_of(text, 1); });
  if (with_small.size() > 3 * numbers.size() + 2) numbers = with_small;
  for (const std::string_view text : numbers) Observe(text);
  if (!numbers.empty() && !unit_given_)
    per_second_ = PerSecond(ParseNumber(numbers[0]).value_or(0));
  const auto order_of = [](const std::string& text) {
    const auto parts = DayAndMonth(text);
    return parts ? (parts->first > 12 ? 1 : 0) - (parts->second > 12 ? 1 : 0) : 0;
  };
  for (const std::string_view text : Commonest(sample, order_of)) Observe(text);
  settled_ = true;
}

std::string TimeReader::format() const {
  if (!pattern_.empty() || days_) return days_ ? "days" : pattern_;
  if (order_ != Order::kUnknown) return order_ == Order::kDayFirst ? "dmy" : "mdy";
  const double per_second = per_second_ > 0 || all_compact_ ? per_second_ : sampled_per_second_;
  const auto* unit = std::ranges::find(kTimeUnits, per_second, &TimeUnit::per_second);
  return unit == std::end(kTimeUnits) || (!unit_given_ && (all_compact_ || all_like_days_))
             ? ""
             : unit->name;
}

absl::StatusOr<Time> TimeReader::Read(std::string_view text) {
  return settled_ ? TimeReader(*this).ReadAndLearn(text) : ReadAndLearn(text);
}

absl::StatusOr<Time> TimeReader::ReadAndLearn(std::string_view text) {
  if (!pattern_.empty()) {
    // Abseil's %Y takes every digit that follows.
    std::string pattern = pattern_;
    if (const size_t year = pattern.find("%Y"); year != std::string::npos)
      pattern.replace(year, 2, "%E4Y");
    // Its %Z reads a zone's name, and then ignores it.
    if (const size_t zone = pattern.find("%Z"); zone != std::string::npos) {
      if (const auto time =
              ParseAs(std::string(pattern).replace(zone, 2, "%Ez"), WithZoneAsOffset(text)))
        return *time;
      if (ParseAs(pattern, text))
        return Bad(text,
                   "has a zone whose name is unknown or has several meanings; write its offset, "
                   "such as +0530");
    }
    if (const auto time = ParseAs(pattern, text)) return *time;
    return Bad(text, "does not fit --time-format; fix the one or the other");
  }
  if (const auto number = ParseNumber(text)) return ReadNumber(text, *number);
  if (HasOpenOrder(text)) return ReadOpenOrder(text);
  if (const auto time = ParseDate(text)) return *time;
  return Bad(text,
             "is not a date that can be read in only one way; write ISO 8601, as in "
             "2024-01-31T09:30:00Z, or give its pattern with --time-format");
}

absl::StatusOr<Time> TimeReader::ReadNumber(std::string_view text, double number) {
  if (days_) {
    if (std::abs(number) < 1e6) return FromSheetDays(number);
    return Bad(text, "is no day number; fix it, or change --time-format");
  }
  if (!unit_given_) {
    if (!saw_number_) Observe(text);
    if (all_compact_) {
      if (const auto time = ParseCompact(text)) return *time;
      return Bad(text, "is not YYYYMMDD, as those before it are; fix it, or set --time-format");
    }
    if ((all_like_days_ && (named_ || saw_fraction_)) || (dated_ && number >= 0 && number <= 1e8)) {
      return Bad(
          text,
          "is a small number, which as Unix seconds would lie before 1974; add --time-format "
          "days for a spreadsheet's day numbers, or --time-format s");
    }
    const double per_second = PerSecond(number);
    if (per_second_ == 0) per_second_ = per_second;
    if (per_second != per_second_)
      return Bad(
          text,
          "is not in the unit of those before it; fix it, or name the unit with --time-format");
  }
  if (std::abs(number) >= kMostSeconds * per_second_)
    return Bad(text,
               "is far in the future, and would expire every edge; fix it, or set --time-format");
  return per_second_ == 1 ? FromSeconds(number) : std::llround(number * 1e6L / per_second_);
}

absl::StatusOr<Time> TimeReader::ReadOpenOrder(std::string_view text) {
  Observe(text);
  if (order_ == Order::kUnknown)
    return Bad(text,
               "may have the day or the month first; say which with --time-format dmy or mdy, or "
               "write ISO 8601");
  thread_local std::string last_by_day = kDayFirst[0];
  thread_local std::string last_by_month = kMonthFirst[0];
  const auto time = order_ == Order::kDayFirst ? ParseAny(kDayFirst, text, last_by_day)
                                               : ParseAny(kMonthFirst, text, last_by_month);
  if (time) return *time;
  return Bad(text, order_ == Order::kDayFirst
                       ? "is no date with the day first; fix it, or set --time-format"
                       : "is no date with the month first; fix it, or set --time-format");
}

}  // namespace biclique::formats

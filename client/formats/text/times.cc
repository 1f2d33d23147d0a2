#include "client/formats/text/times.h"

#include <charconv>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"

namespace biclique::formats {

namespace {

// In the year 5138. Any date since 1973 is above it in milliseconds.
constexpr double kMostSeconds = 1e11;

constexpr const char* kDates[] = {"%Y-%m-%d", "%E4Y%m%d", "%Y/%m/%d",
                                  "%d %b %Y", "%d-%b-%Y", "%b %d, %Y"};
constexpr const char* kClocks[] = {"%ET%H:%M:%E*S", " %H:%M:%E*S", "",
                                   "%ET%H:%M",      " %H:%M",      "%ET%H%M%E*S"};
constexpr const char* kZones[] = {"%Ez", "", " %Ez", " UTC"};

absl::Status Bad(std::string_view text, const char* problem) {
  return absl::InvalidArgumentError(
      absl::StrCat("the time \"", std::string(text.substr(0, 40)), "\" ", problem));
}

bool ParseDate(const std::string& text, absl::Time& time) {
  // A file keeps to one spelling, so the last that fitted is tried first.
  thread_local std::string last = "%Y-%m-%d";
  const auto fits = [&](const std::string& format) {
    return absl::ParseTime(format, text, &time, nullptr) &&
           time > absl::FromUnixSeconds(-30'000'000'000) &&
           time < absl::FromUnixSeconds(static_cast<int64_t>(kMostSeconds));
  };
  if (fits(last)) return true;
  for (const char* date : kDates) {
    for (const char* clock : kClocks) {
      for (const char* zone : kZones) {
        last = absl::StrCat(date, clock, zone);
        if (fits(last)) return true;
      }
    }
  }
  return false;
}

}  // namespace

absl::StatusOr<Time> ParseTime(std::string_view text) {
  double seconds = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seconds);
  if (error == std::errc() && end == text.data() + text.size() && std::isfinite(seconds)) {
    if (std::abs(seconds) < kMostSeconds) return FromSeconds(seconds);
    return Bad(
        text,
        "is far in the future, and would expire every edge; give Unix seconds, not milliseconds");
  }
  if (absl::Time time; ParseDate(std::string(text), time)) return absl::ToUnixMicros(time);
  return Bad(text,
             "is not a date that can be read in only one way; write Unix seconds or ISO 8601, as "
             "in 2024-01-31T09:30:00Z");
}

}  // namespace biclique::formats

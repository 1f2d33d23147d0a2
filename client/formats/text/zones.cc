#include "client/formats/text/zones.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"

namespace biclique::formats {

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

}  // namespace biclique::formats

#include "client/formats/meaning/logical_types.h"

#include <algorithm>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/time/time.h"

namespace biclique::formats {
namespace {

// What each counts since 1970.
constexpr std::pair<std::string_view, absl::Duration> kTimeTypes[] = {
    {"io.debezium.time.Date", absl::Hours(24)},
    {"org.apache.kafka.connect.data.Date", absl::Hours(24)},
    {"io.debezium.time.Timestamp", absl::Milliseconds(1)},
    {"org.apache.kafka.connect.data.Timestamp", absl::Milliseconds(1)},
    {"io.debezium.time.MicroTimestamp", absl::Microseconds(1)},
    {"io.debezium.time.NanoTimestamp", absl::Nanoseconds(1)}};

// PostgreSQL's most declared digits. Longer numbers would take quadratic time.
constexpr int kMostDigits = 1000;

void Negate(std::string& bytes) {
  unsigned carry = 1;
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, carry >>= 8) {
    carry += static_cast<uint8_t>(~*byte);
    *byte = static_cast<char>(carry);
  }
}

// Returns the remainder.
char DivideByTen(std::string& bytes) {
  unsigned rest = 0;
  for (char& byte : bytes) {
    rest = (rest << 8) + static_cast<uint8_t>(byte);
    byte = static_cast<char>(rest / 10);
    rest %= 10;
  }
  return static_cast<char>('0' + rest);
}

}  // namespace

std::string LogicalTime(std::string_view type, const std::string& number) {
  for (const auto& [name, unit] : kTimeTypes) {
    if (int64_t count = 0; name == type && absl::SimpleAtoi(number, &count)) {
      return absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", absl::UnixEpoch() + count * unit,
                              absl::UTCTimeZone());
    }
  }
  return "";
}

std::optional<std::string> DecimalText(const std::string& base64, const std::string& scale) {
  std::string bytes;
  int places = 0;
  if (base64.size() > kMostDigits || !absl::Base64Unescape(base64, &bytes) || bytes.empty() ||
      !absl::SimpleAtoi(scale, &places) || places > kMostDigits || places < -kMostDigits) {
    return std::nullopt;
  }
  const bool negative = static_cast<int8_t>(bytes[0]) < 0;
  if (negative) Negate(bytes);
  const auto is_zero = [&] { return bytes.find_first_not_of('\0') == std::string::npos; };
  if (is_zero()) return "0";
  std::string reversed(std::max(-places, 0), '0');
  for (int place = 0; place <= places || !is_zero(); ++place) {
    if (place > 0 && place == places && !reversed.empty()) reversed += '.';
    const char digit = DivideByTen(bytes);
    if (digit != '0' || place >= places || !reversed.empty()) reversed += digit;
  }
  if (negative) reversed += '-';
  return std::string(reversed.rbegin(), reversed.rend());
}

}  // namespace biclique::formats

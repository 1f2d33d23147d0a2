// The fields of the worker's input lines.
#pragma once

#include <algorithm>
#include <charconv>
#include <string_view>

namespace biclique::spark {

// Removes and returns the text up to the first `separator`, or all of it.
inline std::string_view Take(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + 1));
  return taken;
}

inline bool IsQuoted(std::string_view name) {
  return name.size() >= 2 && name.front() == '"' && name.back() == '"';
}

template <typename Number>
bool ParseNumber(std::string_view digits, Number& number) {
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
  return error == std::errc() && end == digits.end();
}

}  // namespace biclique::spark

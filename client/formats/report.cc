#include "client/formats/report.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace biclique::formats {

std::string ForShell(const std::string& word) {
  const bool plain = std::ranges::all_of(word, [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("-_.,:").find(c) != std::string_view::npos;
  });
  return plain ? word : absl::StrCat("'", absl::StrReplaceAll(word, {{"'", "'\\''"}}), "'");
}

std::vector<std::string> ReadReport::Flags() const {
  std::vector<std::string> flags;
  const auto add = [&](const char* flag, const std::string& value) {
    if (!value.empty()) flags.insert(flags.end(), {flag, value});
  };
  if (!converted) {
    add("--format", format);
    add("--separator", separator);
  }
  // A matrix finds its own header, which may be a comment or lack its corner.
  const uint64_t top = header_line != 0 ? header_line : std::max<uint64_t>(first_line, 1);
  if (!separator.empty() && format != "matrix" && (!converted || top == 1)) {
    if (top > 1) add("--skip-lines", std::to_string(top - 1));
    flags.emplace_back(header_line != 0 ? "--header" : "--no-header");
  }
  if (has_attributes) {
    add("--left-column", left);
    add("--right-columns", right);
    add("--time-column", time);
  } else if (!left.empty()) {
    add("--columns", left + "," + right + (time.empty() ? "" : "," + time));
  }
  add("--split", split);
  if (operations.size() == 1) add("--op-column", operations[0]);
  add("--time-format", time_format);
  return flags;
}

}  // namespace biclique::formats

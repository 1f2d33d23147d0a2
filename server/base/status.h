// Building and passing on errors.
#pragma once

#include <fmt/core.h>

#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/escaping.h"
#include "core/base/status_assign.h"

namespace biclique::server {

using Code = absl::StatusCode;

template <typename... Args>
absl::Status Error(Code code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

inline std::string MessageOf(const absl::Status& status) { return std::string(status.message()); }

// The start of `text` in quotes, as printable ASCII: safe in a log or an error message.
inline std::string Quote(std::string_view text) {
  constexpr size_t kShownBytes = 128;
  return '"' + absl::CHexEscape(std::string(text.substr(0, kShownBytes))) +
         (text.size() > kShownBytes ? "...\"" : "\"");
}

}  // namespace biclique::server

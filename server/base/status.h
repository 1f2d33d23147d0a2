// Building and passing on errors.
#pragma once

#include <fmt/core.h>

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#define RETURN_IF_ERROR(expression)                                         \
  do {                                                                      \
    if (absl::Status failure = (expression); !failure.ok()) return failure; \
  } while (false)

#define BICLIQUE_PASTE_INNER(a, b) a##b
#define BICLIQUE_PASTE(a, b) BICLIQUE_PASTE_INNER(a, b)
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define BICLIQUE_ASSIGN_OR_RETURN(holder, target, expression) \
  auto holder = (expression);                                 \
  if (!holder.ok()) return holder.status();                   \
  target = *std::move(holder)
// NOLINTEND(bugprone-macro-parentheses)
#define ASSIGN_OR_RETURN(target, expression) \
  BICLIQUE_ASSIGN_OR_RETURN(BICLIQUE_PASTE(result_, __LINE__), target, expression)

namespace biclique::server {

using Code = absl::StatusCode;

template <typename... Args>
absl::Status Error(Code code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

inline std::string MessageOf(const absl::Status& status) { return std::string(status.message()); }

}  // namespace biclique::server

#pragma once

#include <utility>

#include "absl/status/statusor.h"
#include "core/base/status_macros.h"

// Assigns the value of `expression`, an absl::StatusOr, to `target`, or returns its error.
#define BICLIQUE_ASSIGN(target, expression) \
  BICLIQUE_ASSIGN_THROUGH(BICLIQUE_PASTE(result_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define BICLIQUE_ASSIGN_THROUGH(holder, target, expression) \
  auto holder = (expression);                               \
  if (!holder.ok()) return holder.status();                 \
  target = *std::move(holder)
// NOLINTEND(bugprone-macro-parentheses)
#define BICLIQUE_PASTE(a, b) BICLIQUE_PASTE_EXPANDED(a, b)
#define BICLIQUE_PASTE_EXPANDED(a, b) a##b

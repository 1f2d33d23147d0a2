#pragma once

#include "absl/status/status.h"

// Returns from the enclosing function if `expression`, an absl::Status, is not OK.
#define BICLIQUE_TRY(expression)                                                     \
  do {                                                                               \
    if (absl::Status try_status = (expression); !try_status.ok()) return try_status; \
  } while (false)

// Reads the errors about batches.
#pragma once

#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"

namespace biclique::client {

// A refusal that is about one update begins with its number. Gives that or 0, and the other words.
inline std::pair<size_t, std::string> SplitUpdateNumber(const absl::Status& refusal) {
  absl::string_view rest = refusal.message();
  const bool numbered = absl::ConsumePrefix(&rest, "update ");
  const size_t colon = rest.find(": ");
  size_t number = 0;
  if (numbered && colon != absl::string_view::npos &&
      absl::SimpleAtoi(rest.substr(0, colon), &number))
    return {number, std::string(rest.substr(colon + 2))};
  return {0, std::string(refusal.message())};
}

}  // namespace biclique::client

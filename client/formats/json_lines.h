// JSON Lines: one update a line, as `biclique export` writes them.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace biclique::formats {

// Reads the strings `left` and `right` of the object on `line`.
absl::Status ParseJsonEdge(std::string_view line, std::string& left, std::string& right);

}  // namespace biclique::formats

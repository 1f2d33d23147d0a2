// Files that are plainly no edge lists. The errors name the kind, and the way to convert it.
#pragma once

#include <string_view>

#include "absl/status/status.h"

namespace biclique::formats {

// By the mark in the first bytes.
absl::Status RefuseKnownBinary(std::string_view head);
// Markup, graph languages and other binary data, where `head` would be read as UTF-8.
absl::Status RefuseForeignText(std::string_view head);

// No format reads its declarations rightly.
absl::Status RefuseArff(std::string_view head);

}  // namespace biclique::formats

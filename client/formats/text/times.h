// Times as files spell them.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "core/types.h"

namespace biclique::formats {

// Unix seconds, ISO 8601, or a date with its year first or its month named. Without a zone it is
// UTC. The error says what is wrong with `text`, and how to write it.
absl::StatusOr<Time> ParseTime(std::string_view text);

}  // namespace biclique::formats

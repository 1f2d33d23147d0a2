// Lengths of time as people write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/types.h"

namespace biclique {

// Reads `90s`, `1.5h`, `30d`, `2w` or `1d12h`. A bare number is seconds. Never negative.
std::optional<Time> ParseDuration(std::string_view text);

// In the largest unit that divides it.
std::string FormatDuration(Time duration);

}  // namespace biclique

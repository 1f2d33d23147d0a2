// The names of time zones.
#pragma once

#include <string>
#include <string_view>

namespace biclique::formats {

// `time`, with an offset such as -0400 in place of a name such as EDT. A name with several
// meanings, as CST and IST have, stays.
std::string WithZoneAsOffset(std::string_view time);

}  // namespace biclique::formats

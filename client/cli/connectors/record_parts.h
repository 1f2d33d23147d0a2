// Splits an event that is larger than a record.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace biclique::cli {

// Each part is a JSON object with all the event's fields, some elements of each of its lists,
// `part` from 1 and `parts`. A part has at most `most_bytes`, unless one element is larger.
std::vector<std::string> SplitEvent(std::string_view event, size_t most_bytes);

}  // namespace biclique::cli

// Puts a file's updates in the order of their times.
#pragma once

#include "client/formats/reader.h"

namespace biclique::formats {

// Reads all of `reader` at once. Its lines are the sorted updates, from 1, and those before
// `from_line` are left out. A delete without a time follows every earlier row of the file.
absl::StatusOr<std::unique_ptr<UpdateReader>> SortByTime(std::unique_ptr<UpdateReader> reader,
                                                         uint64_t from_line);

}  // namespace biclique::formats

// Edge lists: one update a row, with spaces, tabs or commas between the fields.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "client/formats/line_reader.h"
#include "client/formats/reader.h"

namespace biclique::formats {

// Unless the options name a format, the first row decides the separator. Blank lines, lines that
// start with '#' or '%', and extra columns are skipped.
absl::StatusOr<std::unique_ptr<UpdateReader>> OpenEdgeList(std::unique_ptr<LineReader> lines,
                                                           const ReadOptions& options);

}  // namespace biclique::formats

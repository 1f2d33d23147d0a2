// From a path to lines of text, through whatever the data is packed in.
#pragma once

#include <memory>
#include <string>

#include "client/formats/read_options.h"
#include "client/formats/text/line_reader.h"

namespace biclique::formats {

// Unpacks the file, converts it to UTF-8, and rewrites a sheet as CSV, and XML or a JSON array as
// JSON Lines. Sets the format or the separator in `options` to match. "-" is standard input.
absl::StatusOr<std::unique_ptr<LineReader>> OpenLines(const std::string& path,
                                                      ReadOptions& options);

}  // namespace biclique::formats

// JSON whose records are not one to a line.
#pragma once

#include <memory>
#include <string_view>

#include "client/formats/text/source.h"

namespace biclique::formats {

// Whether `head` starts an array of records, or an object that goes on over several lines.
bool IsJsonDocument(std::string_view head);

// Each record on a line of its own, holding none but the current one. Records are only told apart
// here; whoever reads the lines checks them.
std::unique_ptr<Source> JsonValuesAsLines(std::unique_ptr<Source> json);

}  // namespace biclique::formats

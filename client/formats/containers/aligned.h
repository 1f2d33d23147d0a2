// Tables as the shells of databases print them, with rules and padding.
#pragma once

#include <memory>
#include <string_view>

#include "client/formats/text/source.h"

namespace biclique::formats {

// Whether `head` starts with a header, and a rule under it that has a part for each column.
bool IsAlignedTable(std::string_view head);

// Rules and footers become blank lines, so each row keeps its line's number. `head` is the same.
std::unique_ptr<Source> AlignedTableAsCsv(std::unique_ptr<Source> table, std::string_view head);

}  // namespace biclique::formats

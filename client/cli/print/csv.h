// Results as CSV that is safe to open in a spreadsheet.
#pragma once

#include <string_view>

#include "client/cli/print/output.h"
#include "client/group_view.h"

namespace biclique::cli {

// A byte order mark, without which Excel misreads UTF-8, and the header.
void BeginCsv(std::string_view header, Output& out);

// One cell. Text that a spreadsheet would run as a formula gets a ' before it.
Output& CsvText(std::string_view text, Output& out);
// One row `BEFORE side,vertex`.
void CsvMember(std::string_view before, std::string_view side, std::string_view name, Output& out);
void CsvMembers(std::string_view before, const client::GroupView& group, Output& out);

}  // namespace biclique::cli

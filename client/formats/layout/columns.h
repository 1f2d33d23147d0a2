// What the columns of an edge list mean.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/formats/layout/table.h"

namespace biclique::formats {

// How many cells are among the usual names of columns, such as `userId` or `Target`.
size_t CountKnownWords(const Row& row);

bool IsColumnNumber(const std::string& column);
// The columns that the options give by name.
std::vector<std::string> NamedColumns(const ReadOptions& options);
// An exact match, or else one that ignores case.
std::optional<size_t> FindColumn(const Row& header, const std::string& name, Emitter& out);

// Fills in the columns, the rules and the header of `table`. `header` may be null.
absl::Status ChooseColumns(const Row* header, Rows body, Table& table, Emitter& out);

// Where the sample leaves the order of day and month open, looks for a later row that settles it.
void SettleDateOrder(Rows body, const std::string& path, Table& table, Emitter& out);

}  // namespace biclique::formats

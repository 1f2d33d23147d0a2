// What the columns of an edge list mean.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "client/formats/layout/table.h"

namespace biclique::formats {

// How many cells are among the usual names of columns, such as `userId` or `Target`.
size_t CountKnownWords(const Row& row);
bool NamesTime(const std::string& name);
bool NamesOperation(const std::string& name);
// The positions of a pair such as `source` and `target`.
std::optional<std::array<size_t, 2>> FindEnds(std::span<const std::string> names);

bool IsColumnNumber(const std::string& column);
// An exact match, or else one that ignores case.
std::optional<size_t> FindColumn(const Row& header, const std::string& name, Emitter& out);

// Fills in the columns and the header of `table`. `header` may be null.
absl::Status ChooseColumns(const Row* header, Rows body, Table& table, Emitter& out);

}  // namespace biclique::formats

// Tells matrices from edge lists.
#pragma once

#include "client/formats/layout/table.h"

namespace biclique::formats {

// Whether a cell of a 0/1 matrix stands for an edge, if it is such a cell.
std::optional<bool> ParseCell(std::string_view cell);
// The same of any matrix, where every number but zero does.
std::optional<bool> ParseAmount(std::string_view cell);
// Whether `total` is `sum`, but for rounding.
bool IsSum(std::string_view total, double sum);

// Fills in `table` if the sample's `rows` are those of a matrix, of 0 and 1 or of counts, or are
// `given` as such.
absl::StatusOr<bool> DetectMatrix(const Sample& sample, std::vector<Row> rows, bool given,
                                  Table& table, Emitter& out);

}  // namespace biclique::formats

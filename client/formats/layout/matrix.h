// Tells matrices from edge lists.
#pragma once

#include "client/formats/layout/table.h"

namespace biclique::formats {

// Fills in `table` if the rows are those of a matrix, of 0 and 1 or of counts, or are `given` as
// such.
absl::StatusOr<bool> DetectMatrix(Rows rows, bool given, Table& table, Emitter& out);

}  // namespace biclique::formats

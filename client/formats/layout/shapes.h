// Tells matrices and baskets from edge lists.
#pragma once

#include "client/formats/layout/table.h"

namespace biclique::formats {

// Fills in `table` if the rows are those of a 0/1 matrix, or are `given` as such.
bool DetectMatrix(Rows rows, bool given, Table& table, Emitter& out);

// Whether the rows are baskets, and not edges with further columns.
absl::StatusOr<bool> AreTransactions(Rows rows, const Emitter& out);

// Whether the first row is set off from the baskets below it: by the one gap, or as words above
// numbers.
bool StartsWithTitle(Rows rows);

// Such as `item1,item2,item3`.
bool IsBasketHeader(const Row& row);

}  // namespace biclique::formats

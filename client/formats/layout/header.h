// Finds the titles and the header above a table's data.
#pragma once

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"

namespace biclique::formats {

struct Preamble {
  size_t rows = 0;
  const Row* header = nullptr;  // One of those rows, or null.
};

// Whether the first row is a header with no field above the rows' own names, as R writes it.
absl::StatusOr<bool> LacksRowNameColumn(Rows rows, const Emitter& out);

// A row is dropped only on evidence: words above columns of numbers, the usual names of columns,
// names of another shape than all below, or too few fields. A row whose names come again below is
// always an edge.
absl::StatusOr<Preamble> FindPreamble(Rows rows, Emitter& out);

}  // namespace biclique::formats

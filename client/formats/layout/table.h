// The layout of a file of delimited rows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"

namespace biclique::formats {

struct Table {
  enum class Shape : uint8_t {
    kEdges,   // One update a row.
    kLists,   // A left vertex's neighbours.
    kMatrix,  // A left vertex's cells.
  };
  struct Column {
    size_t index;
    bool counts_sign = false;  // The index is one in a header that has a column for the sign.
  };

  Shape shape = Shape::kEdges;
  char separator = ' ';
  // Titles, sizes and headers come before it.
  uint64_t first_line = 0;
  // Of a matrix, the names of the right vertices.
  std::vector<std::string> header = {};

  // Edges: left, right and, if wanted, time.
  std::vector<Column> columns = {};
  bool named_header = false;  // The header is certainly one, so a row that repeats it is no edge.
  bool dated = false;         // The header calls the times dates.

  // Lists and matrices: the first field names the left vertex. Else the row's number does.
  bool named_rows = false;
};

// Whether a cell of a matrix stands for an edge, if it is such a cell.
std::optional<bool> ParseCell(std::string_view cell);

// Tells `out` what it decides. INVALID_ARGUMENT, naming the flag that settles it, where two
// readings are both likely. `path` may be read again.
absl::StatusOr<Table> DetectTable(Sample sample, const std::string& path, Emitter& out);

}  // namespace biclique::formats

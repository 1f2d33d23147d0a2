// The layout of a file of delimited rows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"
#include "client/formats/meaning/edge_rules.h"
#include "client/formats/meaning/operations.h"

namespace biclique::formats {

struct Table {
  enum class Shape : uint8_t {
    kEdges,   // One update a row.
    kLists,   // A left vertex's neighbours.
    kMatrix,  // A left vertex's cells.
  };
  struct Column {
    // Its position among the fields of a row that has a sign, or has none.
    size_t In(bool signed_row) const { return index + (signed_row && !counts_sign ? 1 : 0); }

    size_t index;
    bool counts_sign = false;  // The index is one in a header that has a column for the sign.
  };

  Shape shape = Shape::kEdges;
  char separator = ' ';
  Comments comments = {};
  // Titles, sizes and headers come before it.
  uint64_t first_line = 0;
  // Of a matrix, the names of the right vertices.
  std::vector<std::string> header = {};

  // Edges: left, right and, if wanted, time.
  std::vector<Column> columns = {};
  bool named_header = false;  // The header is certainly one, so a row that repeats it is no edge.
  std::vector<std::pair<Column, OperationColumn>> operations = {};
  std::vector<Column> tested = {};  // One for each of the rules' conditions.
  // With --split or --right-columns: where the right names are, and what goes before them.
  std::vector<std::pair<Column, std::string>> cells = {};
  bool ends_in_dictionary = false;
  EdgeRules rules = {};

  // Lists and matrices: the first field names the left vertex. Else the row's number does.
  bool named_rows = false;
  bool described = false;             // The second field is a description.
  std::optional<size_t> totals = {};  // A column of the matrix that only sums its rows.
};

// Tells `out` what it decides. INVALID_ARGUMENT, naming the flag that settles it, where two
// readings are both likely.
absl::StatusOr<Table> DetectTable(Sample sample, Emitter& out);

}  // namespace biclique::formats

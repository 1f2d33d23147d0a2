// The part of a graph that one task gets, read from lines. README.md gives their form.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "core/search/matrix.h"

namespace biclique::spark {

// Rows are the matrix's left side, and columns its right side.
class Share {
 public:
  // Adds the row on a line, without the line's first field.
  absl::Status AddRow(std::string_view task, std::string_view fields);
  // Puts the columns in branching order. Call it once, after the last row.
  void Finish();

  const Matrix& matrix() const { return matrix_; }
  // By column: whether this task finds the bicliques that start with it.
  const std::vector<bool>& leads() const { return leads_; }
  size_t vertices() const { return names_.size(); }
  // With its JSON quotes.
  std::string_view Name(VertexId vertex) const { return names_[vertex]; }

 private:
  struct Column {
    uint64_t weight;
    VertexId vertex;
    bool leads;
  };

  VertexId AddVertex(std::string_view name);

  Matrix matrix_;
  std::vector<bool> leads_;
  std::deque<std::string> storage_;
  std::vector<std::string_view> names_;
  std::vector<Column> columns_;
  absl::flat_hash_map<std::string_view, uint32_t> column_numbers_;
};

}  // namespace biclique::spark

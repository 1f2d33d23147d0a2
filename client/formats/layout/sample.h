// The first lines of a file, from which its layout is judged.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/formats/emitter.h"
#include "client/formats/layout/comments.h"
#include "client/formats/reader.h"

namespace biclique::formats {

struct Sample {
  // The first that is neither blank nor a comment, trimmed. Empty if there is none.
  std::string_view FirstData() const;

  std::vector<std::string> lines;
  uint64_t first_number = 1;
  Comments comments = {};
};

// Leaves the lines in `lines`. On a live pipe it takes what comes within a short wait.
Sample TakeSample(LineReader& lines, const ReadOptions& options);

// Shows `visit` the lines after `line` until it returns false, without taking them: from the file
// again if there is one, else in memory. Returns whether it saw all that it wanted.
bool ScanAhead(uint64_t line, const Emitter& out, absl::FunctionRef<bool(std::string_view)> visit);
// The same with the fields of a table's rows.
using RowVisitor = absl::FunctionRef<bool(std::span<const std::string_view>)>;
bool ScanRows(uint64_t line, char separator, const Comments& comments, const Emitter& out,
              RowVisitor visit);

// A line of the sample that is not blank or a comment, split.
struct Row {
  size_t width() const { return cells.size(); }
  // Empty past the end.
  std::string_view operator[](size_t column) const {
    return column < width() ? std::string_view(cells[column]) : std::string_view();
  }

  uint64_t line = 0;
  std::vector<std::string> cells;  // Without the sign, and without empty ones at the end.
  size_t count = 0;                // With the empty ones.
  bool has_sign = false;
  bool quoted = false;  // Its first field.
  bool gap_follows = false;
};

using Rows = std::span<const Row>;

std::vector<Row> SplitSample(const Sample& sample, char separator);

// The commonest one; in a tie, the one that comes last.
size_t UsualWidth(Rows rows);

// Digits, with any signs, points and marks of a date.
bool IsNumeric(std::string_view cell);
bool HasDigit(std::string_view cell);
// What comes before the first digit: `user` of `user12`.
std::string_view KindOf(std::string_view name);

}  // namespace biclique::formats

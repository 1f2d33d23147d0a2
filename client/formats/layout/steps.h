// The steps by which DetectTable judges a table, in their order.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/formats/layout/table.h"

namespace biclique::formats {

// --- separator.cc
// What separates the fields. Empties a first line that only names it.
absl::StatusOr<char> ChooseSeparator(Sample& sample, const Emitter& out);

// --- marked_rows.cc
// Lines that start with # or % are data where the header or their share says so.
absl::StatusOr<Comments> JudgeMarkedRows(const Sample& sample, char separator, const Emitter& out);

// --- matrix.cc
// Each kind of cell includes those before it. Only the first two show that a table is a matrix.
enum class Cells : uint8_t { kMarks, kAmounts, kWords };
// Its amount, if it is of that kind. Any amount but zero stands for an edge.
std::optional<double> ParseCell(std::string_view cell, Cells kind = Cells::kMarks);
bool HasMostlyMarks(const Row& row);
// Whether `total` is `sum`, but for rounding.
bool IsSum(std::string_view total, double sum);

// Fills in `table` if the sample's `rows` are those of a matrix, of 0 and 1 or of counts, or are
// `given` as such.
absl::StatusOr<bool> DetectMatrix(const Sample& sample, std::vector<Row> rows, bool given,
                                  Table& table, Emitter& out);

// --- lists.cc
// Baskets and other lists, as against edges with further columns.
enum class Lists : uint8_t {
  kNone,
  kBaskets,
  kNamed,      // The first field names the list.
  kDescribed,  // And the second describes it.
};

absl::StatusOr<Lists> DetectLists(Rows rows, char separator, const Emitter& out);

// Whether the first row is set off from the baskets below it: by the one gap, or as words above
// numbers.
bool StartsWithTitle(Rows rows);

// How many rows at the top share no item with any other, where nearly all the rest do.
size_t CountStrangers(Rows rows);
// Such as `item1,item2,item3`.
bool IsBasketHeader(const Row& row);

// --- header.cc
// The titles and the header above the data.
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

// --- size_line.cc
// Whether the first row is `VERTICES EDGES` or `LEFTS RIGHTS EDGES`. Where it could as well be an
// edge, the rest of the input is counted.
absl::StatusOr<bool> IsSizeLine(Rows rows, char separator, Emitter& out);

// --- columns.cc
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
void SettleDateOrder(Rows body, Table& table, Emitter& out);

}  // namespace biclique::formats

// How a file is to be read.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/options.h"
#include "core/types.h"

namespace biclique::formats {

// What `format` takes, for help and errors.
inline constexpr char kFormatNames[] =
    "edges, csv, tsv, whitespace, konect, snap, mtx, pajek, dimacs, cxt, matrix, transactions, "
    "adjacency, gmt, graphml, gexf, xlsx, json or jsonl";

using Notes = std::function<void(const std::string&)>;

// What is left empty is detected. docs/files.md says how.
struct ReadOptions {
  std::string format = {};
  // One character, "::", "tab" or "space".
  std::string separator = {};
  std::string encoding = {};
  // Left, right and perhaps time, by header name or by number from 1.
  std::vector<std::string> columns = {};
  // Whether the first row is to be skipped as a header.
  std::optional<bool> header = {};
  // Lines to drop before anything is detected.
  uint64_t skip_lines = 0;
  // Goes before the number of a row that has no name, such as a transaction.
  std::string row_prefix = {};
  // Whether lines that start with # or % are comments.
  std::optional<bool> comments = {};
  // The column that says insert or delete, or "none", and further words for each.
  std::string op_column = {};
  std::vector<std::string> insert_values = {};
  std::vector<std::string> delete_values = {};
  // Conditions such as "stars>=4", which a row must all meet.
  std::vector<std::string> where = {};
  // Skips the rows that lack a name or a time.
  bool skip_incomplete = false;
  // A unit, an order of day and month, or a pattern of strftime.
  std::string time_format = {};
  // The sheet of a workbook, by name or by number from 1, and the file in a zip archive.
  std::string sheet = {};
  std::string member = {};

  // Of the graph that the updates are for. With `times`, every insert must have one.
  Kind kind = Kind::kBipartite;
  bool times = false;
  // What a line without a `+` or `-` field does.
  Operation operation = Operation::kInsert;
  // Makes a delete an error.
  bool inserts_only = false;
  // Updates that start before this line are skipped.
  uint64_t from_line = 0;
  // How long one Read waits for a pipe. Unset means until it has its updates.
  std::optional<std::chrono::milliseconds> max_wait = {};
  // Is told each thing that the reader decides, such as "edges.csv: skipped line 1 as a header".
  Notes on_note = {};

  // Takes each delete for a whole row, also one that looks like a bare key or lacks a name.
  bool whole_rows = false;
  // An empty left name stands for the one above it.
  bool fill_down = false;
  // Set by RecordReader. The most rows of the sample decide, and later rows change nothing.
  bool separate_records = false;

  // The right column holds several names: between this text, or in a "list" such as [a, b].
  std::string split = {};
  // In place of `columns`: each right cell that is not empty gives an edge to COLUMN=VALUE.
  std::string left_column = {};
  std::vector<std::string> right_columns = {};
  std::string time_column = {};
  // The graph's window, if the order of the updates decides which of them are late.
  Time window = 0;
  // Reads all updates, and gives them in the order of their times. Lines then count those updates.
  bool sort_by_time = false;
  // Is told, before each piece of a regular file is read, the share of it that lies before.
  std::function<void(double)> on_share = {};

  bool names_op_column() const { return !op_column.empty() && op_column != "none"; }
  bool names_times() const {
    return columns.size() == 3 || !time_column.empty() || !time_format.empty();
  }
};

}  // namespace biclique::formats

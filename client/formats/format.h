// The formats, each of which turns lines into updates.
#pragma once

#include <memory>

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

struct Table;

class Format {
 public:
  // `out` must outlive the format.
  explicit Format(Emitter& out) : out_(out) {}
  virtual ~Format() = default;

  virtual absl::Status Take(std::string_view line) = 0;
  // Checks, at the end, that the file was whole.
  virtual absl::Status Finish() { return absl::OkStatus(); }

 protected:
  // Whether `line` is blank or a comment. Counts the comments.
  bool Skips(std::string_view line, const Comments& comments);
  // Reads on if a quoted field goes over the end of the line.
  absl::Status SplitRow(FieldSplitter& splitter, std::string_view line);
  // An error unless the file has as many `things` as it declares.
  absl::Status CheckCount(uint64_t found, uint64_t declared, const char* things) const;

  Emitter& out_;

 private:
  std::string joined_;
};

// In a list of vertices, equal names are still different vertices. Appends " #N", its position from
// 1, to each name that an earlier one has.
void Distinguish(std::span<std::string> names, const char* things, const Emitter& out);

// One update a row.
std::unique_ptr<Format> MakeEdgeList(const Table& table, Emitter& out);
// One left vertex a row: transactions, adjacency lists and matrices.
std::unique_ptr<Format> MakeRows(const Table& table, Emitter& out);

bool IsJsonLines(const Sample& sample);
absl::StatusOr<std::unique_ptr<Format>> MakeJsonLines(const Sample& sample, Emitter& out);

// An array of items on each line.
bool AreJsonBaskets(const Sample& sample, const Emitter& out);
std::unique_ptr<Format> MakeJsonBaskets(Emitter& out);

bool IsMatrixMarket(const Sample& sample);
std::unique_ptr<Format> MakeMatrixMarket(Emitter& out);

bool IsBurmeister(const Sample& sample);
std::unique_ptr<Format> MakeBurmeister(Emitter& out);

bool IsPajek(const Sample& sample);
std::unique_ptr<Format> MakePajek(Emitter& out);

bool IsDimacs(const Sample& sample);
std::unique_ptr<Format> MakeDimacs(Emitter& out);

}  // namespace biclique::formats

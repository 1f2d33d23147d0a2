// Which two of a row's fields are the ends of its edge.
#pragma once

#include "client/formats/layout/sample.h"
#include "client/formats/meaning/words.h"

namespace biclique::formats {

bool NeverRepeats(const Field& field);
bool IsTimeOrWeight(const Field& field);
// By its name, it stands for the row itself, as `payment_id` does.
bool NamesRows(const Field& field);
// It is no key, time, weight or constant.
bool MayBeEnd(const Field& field);

// The first two, unless the names or the values show that one of them is a row's own key, an index,
// a weight or a time. Nothing where that leaves a doubt. The `fields` are all `named`, or none is.
std::optional<Ends> UsualEnds(std::span<const Field> fields, bool named);

// Shows the visitor each row from the first, with a value for each field, as ScanAhead does.
using RowScan = absl::FunctionRef<bool(RowVisitor)>;
// What the format knows beside the fields.
struct Context {
  bool whole_rows = false;  // The fields are all of a table's, so they may be a list or a matrix.
  std::vector<std::string> readings = {};  // Other likely ones, as their flags.
};
// The usual ends, unless the rows show that they hold no group, and that other fields do. It then
// takes the one pair that is left, or fails with the likely readings. Less than such a proof only
// raises a doubt.
absl::StatusOr<Ends> JudgeEnds(std::span<const Field> fields, std::optional<Ends> usual,
                               const Context& context, RowScan scan, const Emitter& out);

}  // namespace biclique::formats

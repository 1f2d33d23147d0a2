// Judges whether a table's lines that start with # or % are data.
#pragma once

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"

namespace biclique::formats {

// They are where the header or their share says so. A few stay comments.
absl::StatusOr<Comments> JudgeMarkedRows(const Sample& sample, char separator, const Emitter& out);

}  // namespace biclique::formats

// Finds what separates the fields of a table.
#pragma once

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"

namespace biclique::formats {

// Empties a first line that only names the separator.
absl::StatusOr<char> ChooseSeparator(Sample& sample, const Emitter& out);

}  // namespace biclique::formats

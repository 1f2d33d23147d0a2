// Excel's .xlsx workbooks.
#pragma once

#include "client/formats/containers/zip.h"
#include "client/formats/read_options.h"

namespace biclique::formats {

bool IsWorkbook(const Zip& archive);

// A sheet as CSV, with its dates in ISO 8601. `sheet` is its name, its number from 1, or empty for
// the only visible one that has data.
absl::StatusOr<std::unique_ptr<Source>> OpenSheet(const Zip& archive, const std::string& sheet,
                                                  const Expansion& expansion, const Notes& note);

}  // namespace biclique::formats

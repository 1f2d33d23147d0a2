// Tells baskets and other lists from edges with further columns.
#pragma once

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"

namespace biclique::formats {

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

// Such as `item1,item2,item3`.
bool IsBasketHeader(const Row& row);

}  // namespace biclique::formats

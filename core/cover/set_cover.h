// Chooses few sets that together have all elements.
//
// It takes the sets that are forced, and drops the sets and elements that are dominated, until
// nothing changes. It then searches each connected part of the rest by branch and bound. A bound
// gives each element a price, such that no set is worth much more than one.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/meter.h"

namespace biclique::cover {

using Lists = std::vector<std::vector<uint32_t>>;

struct SetCover {
  std::vector<uint32_t> chosen;
  uint64_t lower_bound = 0;
};

// Each set is in rising order, and below `elements`. An element that no set has is left out. Once
// the meter stops, the answer is the best so far. An interrupt early in a large problem gives none.
std::optional<SetCover> SolveSetCover(Lists sets, size_t elements, Meter& meter);

}  // namespace biclique::cover

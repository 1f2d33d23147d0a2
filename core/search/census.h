#pragma once

#include <cstdint>

namespace biclique {

// What a maintained index and a recomputed one are compared by.
struct Census {
  uint64_t count = 0;
  uint64_t digest = 0;
  friend bool operator==(const Census&, const Census&) = default;
};

}  // namespace biclique

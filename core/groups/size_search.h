// Finds the lowest minimum size at which a graph has few enough groups.
//
// It counts the groups at some size, by their own sizes, and gives up at a few times the number
// that is wanted. A count that ends tells the number at every higher size too. One that is given up
// rules out the sizes at which it has already seen too many. So it takes a few counts, each of
// which costs in proportion to that number.
#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "core/groups/listing.h"

namespace biclique {

// The size is the one that GraphOptions::raised_size() names. The groups are those of all tracked
// families together.
struct SizeQuery {
  uint32_t least;  // The lowest size to consider.
  uint64_t most_groups;
  uint64_t max_work;  // Of one count. A size at which that takes more does not fit.
  // A size to lower. The search starts just below it, and ends at it if nothing lower fits.
  std::optional<uint32_t> present = {};
  // `least` is good enough if it has no more groups than this.
  uint64_t most_groups_at_least = 0;
};

struct FittingSize {
  uint32_t size;
  uint64_t work = 0;  // Of the count that showed that it fits.
  // A lower size may have few enough groups too, but counting them was too much work.
  bool work_ran_out = false;
  uint64_t groups = 0;  // At that size.
};

// Fails only if it is interrupted.
absl::StatusOr<FittingSize> FindFittingSize(const SearchedGraph& searched, const SizeQuery& query,
                                            const Execution& execution);

}  // namespace biclique

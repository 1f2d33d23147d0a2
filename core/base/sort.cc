#include "core/base/sort.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>

namespace biclique {

void Sort(std::span<uint64_t> keys) {
  if (keys.size() < 24) {
    std::ranges::sort(keys);
    return;
  }
  static thread_local const hwy::Sorter sorter;
  sorter(keys.data(), keys.size(), hwy::SortAscending());
}

}  // namespace biclique

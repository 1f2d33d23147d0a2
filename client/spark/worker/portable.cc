// What core/ takes from oneTBB and Highway, for one thread and without them. Debian ships both as
// shared libraries only, and the worker must run on machines that have neither.
#include <algorithm>

#include "core/base/sort.h"
#include "core/base/workers.h"

namespace biclique {

void Sort(std::span<uint64_t> keys) { std::ranges::sort(keys); }

struct Workers::Team {};

Workers::Workers(int threads) : requested_(threads), size_(1) {}
Workers::~Workers() = default;

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): core/ declares it.
void Workers::For(size_t count, absl::FunctionRef<bool(size_t, size_t)> body) {
  for (size_t item = 0; item < count && body(0, item);) ++item;
}

}  // namespace biclique

#pragma once

namespace biclique {

// Hints that the memory at `address` is about to be read.
inline void PrefetchLine(const void* address) {
  __builtin_prefetch(address, 0, 2);  // Into the second level, which takes more requests at once.
  // GCC otherwise drops calls to functions that only prefetch, as having no effect.
  asm volatile("");
}

}  // namespace biclique

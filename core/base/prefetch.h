#pragma once

namespace biclique {

// GCC drops calls to a function that only prefetches, as having no effect, unless it calls this.
inline void KeepPrefetches() { asm volatile(""); }

// Hints that the memory at `address` is about to be read.
inline void PrefetchLine(const void* address) {
  __builtin_prefetch(address, 0, 2);  // Into the second level, which takes more requests at once.
  KeepPrefetches();
}

}  // namespace biclique

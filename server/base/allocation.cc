// The daemon's operator new. The arrays of a search over a large graph are read at random, and on
// small pages most of its time goes to translating addresses.
#include <cstdlib>
#include <new>

#include "core/base/huge_array.h"

// The sanitizers bring their own.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

void* operator new(size_t bytes) {
  // From this size on, glibc maps each block by itself, so the advice ends with the block.
  constexpr size_t kMappedAlone = size_t{32} << 20;
  void* memory = std::malloc(bytes > 0 ? bytes : 1);
  if (memory == nullptr) throw std::bad_alloc();
  if (bytes >= kMappedAlone) biclique::AdviseHugePages(memory, bytes);
  return memory;
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t) noexcept { std::free(memory); }

#endif

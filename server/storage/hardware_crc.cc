// Distributions build RocksDB for the oldest x86-64, so it computes CRC-32C from tables: twice for
// each byte of history, a large share of the cost of ingest. The dynamic linker prefers
// the definition here, which gives the same values. If RocksDB renames the function, its own is
// used again.
#if defined(__x86_64__)

#include <dlfcn.h>
#include <nmmintrin.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace rocksdb::crc32c {
namespace {

[[gnu::target("sse4.2")]] uint32_t ExtendInHardware(uint32_t crc, const char* data, size_t size) {
  uint64_t state = ~crc;
  for (uint64_t word = 0; size >= sizeof(word); data += sizeof(word), size -= sizeof(word)) {
    std::memcpy(&word, data, sizeof(word));
    state = _mm_crc32_u64(state, word);
  }
  crc = static_cast<uint32_t>(state);
  for (; size > 0; ++data, --size) crc = _mm_crc32_u8(crc, static_cast<uint8_t>(*data));
  return ~crc;
}

}  // namespace

uint32_t Extend(uint32_t crc, const char* data, size_t size) {
  static const auto kChosen = []() -> decltype(&Extend) {
    __builtin_cpu_init();
    if (__builtin_cpu_supports("sse4.2")) return ExtendInHardware;
    return reinterpret_cast<decltype(&Extend)>(dlsym(RTLD_NEXT, "_ZN7rocksdb6crc32c6ExtendEjPKcm"));
  }();
  return kChosen(crc, data, size);
}

}  // namespace rocksdb::crc32c

#endif

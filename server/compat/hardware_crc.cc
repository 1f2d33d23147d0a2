// Distributions build RocksDB for the oldest x86-64, so it computes CRC-32C from tables: twice for
// each byte of history. RocksDB has no public way to change the checksum of its log and its blobs,
// so this file replaces a private function, and the dynamic linker prefers the definition here.
#include "server/compat/hardware_crc.h"

#include <rocksdb/version.h>

// With a version that is not listed, RocksDB's own function serves. Before you add one, see that
// ProcessTest.PlainRocksDbAcceptsTheDaemonsChecksums passes with it.
#if defined(__x86_64__) && \
    ((ROCKSDB_MAJOR == 7 && ROCKSDB_MINOR == 8) || (ROCKSDB_MAJOR == 11 && ROCKSDB_MINOR == 8))

#include <dlfcn.h>
#include <nmmintrin.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>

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

using Function = decltype(&ExtendInHardware);

// Null if the library has no such function.
Function OwnFunction() {
  return reinterpret_cast<Function>(dlsym(RTLD_NEXT, "_ZN7rocksdb6crc32c6ExtendEjPKcm"));
}

}  // namespace

uint32_t Extend(uint32_t crc, const char* data, size_t size) {
  static const auto kChosen = []() -> Function {
    __builtin_cpu_init();
    return __builtin_cpu_supports("sse4.2") ? ExtendInHardware : OwnFunction();
  }();
  return kChosen(crc, data, size);
}

}  // namespace rocksdb::crc32c

absl::Status biclique::server::CheckChecksum() {
  using rocksdb::crc32c::Extend;
  const auto own = rocksdb::crc32c::OwnFunction();
  if (own == nullptr) return absl::OkStatus();
  std::string bytes(1024, '\0');
  bool equal = Extend(0, bytes.data(), 32) == 0x8a9136aa;
  for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<char>(i);
  equal = equal && Extend(0, bytes.data(), 32) == 0x46dd794e;
  // Every alignment and remainder, each from another starting value.
  for (uint32_t size = 0, crc = 0; equal && size < 1000; size += 7) {
    const uint32_t expected = own(crc, &bytes[size % 9], size);
    equal = Extend(crc, &bytes[size % 9], size) == expected;
    crc = expected;
  }
  if (equal) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "this build of RocksDB computes its checksums otherwise than bicliqued expects; use the "
      "library that bicliqued was built with");
}

#else

absl::Status biclique::server::CheckChecksum() { return absl::OkStatus(); }

#endif

// The memory of this process.
#pragma once

#include <cstdint>

#include "absl/status/status.h"

namespace biclique::server {

// Up to a few milliseconds old, and so cheap enough to poll. Thread-safe.
uint64_t ResidentBytes();

// That of the machine, or the limit of the process's control group if that is lower.
uint64_t UsableBytes();

// What a tracked group takes at most, while its table grows.
inline constexpr uint64_t kGroupBytes = 48;

// Gives free memory back to the system. Thread-safe.
void ReturnFreeMemory();

// RESOURCE_EXHAUSTED if more than `limit` stays resident once free memory has gone back to the
// system. Thread-safe.
absl::Status CheckMemory(uint64_t limit);

}  // namespace biclique::server

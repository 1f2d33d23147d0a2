#pragma once

#include <cstdint>
#include <span>

namespace biclique {

// Sorts in rising order, with vector instructions where that pays.
void Sort(std::span<uint64_t> keys);

constexpr uint64_t PackKey(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }
constexpr uint32_t HighHalf(uint64_t key) { return static_cast<uint32_t>(key >> 32); }
constexpr uint32_t LowHalf(uint64_t key) { return static_cast<uint32_t>(key); }

}  // namespace biclique

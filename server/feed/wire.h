// The few pieces of protobuf's wire format that are written by hand.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/internal/varint.h"

namespace biclique::server::wire {

constexpr size_t VarintSize(uint64_t value) { return (std::bit_width(value | 1) + 6) / 7; }

// Field numbers are below 16, so that a tag is one byte.
inline void AppendNumber(int field, uint64_t value, std::string& out) {
  out.push_back(static_cast<char>(field << 3));
  AppendVarint(value, out);
}

// Starts a field whose `size` bytes follow.
inline void AppendHeader(int field, size_t size, std::string& out) {
  out.push_back(static_cast<char>(field << 3 | 2));
  AppendVarint(size, out);
}

inline void AppendBytes(int field, std::string_view bytes, std::string& out) {
  AppendHeader(field, bytes.size(), out);
  out.append(bytes);
}

constexpr size_t NumberSize(uint64_t value) { return 1 + VarintSize(value); }
constexpr size_t BytesSize(size_t size) { return 1 + VarintSize(size) + size; }

}  // namespace biclique::server::wire

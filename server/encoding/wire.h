// The few pieces of protobuf's wire format that are handled by hand.
#pragma once

#include <google/protobuf/io/coded_stream.h>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "biclique/v1/biclique.pb.h"
#include "core/base/varint.h"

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

// The same into room for BytesSize. Returns the end.
inline char* WriteBytes(int field, std::string_view bytes, char* out) {
  *out++ = static_cast<char>(field << 3 | 2);
  out = WriteVarint(bytes.size(), out);
  return out + bytes.copy(out, bytes.size());
}

// The size of the first field, which holds bytes or a message, or of all if that is unreadable.
inline size_t FirstFieldSize(std::string_view fields) {
  google::protobuf::io::CodedInputStream in(reinterpret_cast<const uint8_t*>(fields.data()),
                                            static_cast<int>(fields.size()));
  int size = 0;
  const bool valid = in.ReadTag() != 0 && in.ReadVarintSizeAsInt(&size) && in.Skip(size);
  return valid ? in.CurrentPosition() : fields.size();
}

constexpr size_t NumberSize(uint64_t value) { return 1 + VarintSize(value); }
constexpr size_t BytesSize(size_t size) { return 1 + VarintSize(size) + size; }

// Starts an event of a v1::WatchResponse. The `size` bytes of the event's `field` follow.
inline void BeginEvent(uint64_t revision, int field, size_t size, std::string& out) {
  const size_t event = NumberSize(revision) + BytesSize(size);
  if (out.empty()) out.reserve(BytesSize(event));
  AppendHeader(v1::WatchResponse::kEventsFieldNumber, event, out);
  AppendNumber(v1::WatchEvent::kRevisionFieldNumber, revision, out);
  AppendHeader(field, size, out);
}

}  // namespace biclique::server::wire

// The edges of a LoadRequest as bytes. A message for each edge would cost more than the load
// itself.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <string_view>
#include <vector>

#include "core/base/utf8.h"
#include "core/base/varint.h"
#include "core/types.h"

namespace biclique::api {

// Those of LoadRequest.edges, and of the left, right and time of an EdgeUpdate.
inline constexpr char kEdgeTag = 2 << 3 | 2;
inline constexpr char kLeftTag = 1 << 3 | 2;
inline constexpr char kRightTag = 2 << 3 | 2;
inline constexpr char kTimeTag = 4 << 3 | 1;
inline constexpr char kDeleteField[] = {3 << 3, 2};

inline size_t MostEdgeBytes(const EdgeUpdate& edge) {
  return edge.left.size() + edge.right.size() + 48;
}

// Returns the end.
inline char* WriteEdge(const EdgeUpdate& edge, char* out) {
  const auto field_size = [](size_t size) {
    return 1 + ((std::bit_width(size | 1) + 6) / 7) + size;
  };
  const bool deletes = edge.operation == Operation::kDelete;
  *out++ = kEdgeTag;
  out = WriteVarint(field_size(edge.left.size()) + field_size(edge.right.size()) +
                        (deletes ? sizeof(kDeleteField) : 0) +
                        (edge.time != kNoTime ? 1 + sizeof(double) : 0),
                    out);
  for (const auto& [tag, name] :
       {std::pair(kLeftTag, edge.left), std::pair(kRightTag, edge.right)}) {
    *out++ = tag;
    out = WriteVarint(name.size(), out);
    out += name.copy(out, name.size());
  }
  if (deletes) out = std::ranges::copy(kDeleteField, out).out;
  if (edge.time == kNoTime) return out;
  *out++ = kTimeTag;
  return std::ranges::copy(std::bit_cast<std::array<char, sizeof(double)>>(ToSeconds(edge.time)),
                           out)
      .out;
}

// Reads the well-formed inserts at the front of a request. Returns the rest, which is for Protobuf.
inline std::string_view TakeEdges(std::string_view request, std::vector<EdgeUpdate>& edges) {
  const auto take = [](std::string_view& from, char tag, std::string_view& bytes) {
    if (!from.starts_with(tag)) return false;
    from.remove_prefix(1);
    uint64_t size = 0;
    return TakeVarint(from, size) && TakeBytes(from, size, bytes);
  };
  for (std::string_view rest = request, fields; take(rest, kEdgeTag, fields); request = rest) {
    EdgeUpdate edge;
    if (!take(fields, kLeftTag, edge.left) || !take(fields, kRightTag, edge.right) ||
        !IsValidUtf8(edge.left) || !IsValidUtf8(edge.right)) {
      break;
    }
    if (!fields.empty()) {
      double seconds = NAN;
      if (fields.size() == 1 + sizeof(seconds) && fields[0] == kTimeTag)
        std::memcpy(&seconds, &fields[1], sizeof(seconds));
      if (!std::isfinite(seconds)) break;
      edge.time = FromSeconds(seconds);
    }
    edges.push_back(edge);
  }
  return request;
}

}  // namespace biclique::api

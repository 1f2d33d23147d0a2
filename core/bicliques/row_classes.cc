#include "core/bicliques/row_classes.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#include "core/base/scratch.h"

namespace biclique {
namespace {

// A class is copied in chunks of a fixed size, which may run past its end.
constexpr size_t kClassChunk = 8;
static_assert(kClassChunk <= Arena<VertexId>::kSlack);

VertexId* CopyClass(const VertexId* from, size_t size, VertexId* to) {
  for (size_t i = 0; i < size; i += kClassChunk) {
    std::memcpy(to + i, from + i, kClassChunk * sizeof(VertexId));
  }
  return to + size;
}

}  // namespace

void RowClasses::Resize(size_t classes, size_t rows) {
  size_ = classes;
  AtLeast(vertices_, rows + 64);
  AtLeast(lows_, classes + 64);
  AtLeast(highs_, classes + 64);
}

void RowClasses::Assign(Vertices rows, const Collector& out) {
  Resize(rows.size(), rows.size());
  starts_.clear();
  FindPlanes();
  if (out.counting()) return;
  std::ranges::copy(rows, vertices_.begin());
  for (size_t i = 0; i < size_; ++i) set_sum(i, out.keys()[rows[i]]);
}

void RowClasses::Select(const RowClasses& from, std::span<const uint32_t> sources,
                        const Collector& out) {
  if (from.merged()) {
    std::vector<uint32_t> targets(sources.size());
    std::iota(targets.begin(), targets.end(), 0);
    return Merge(from, sources, targets, out);
  }
  Resize(sources.size(), sources.size());
  starts_.clear();
  FindPlanes();
  if (out.counting()) return;
  for (size_t i = 0; i < size_; ++i) {
    vertices_[i] = from.vertices_[sources[i]];
    set_sum(i, from.sum(sources[i]));
  }
}

void RowClasses::Merge(const RowClasses& from, std::span<const uint32_t> sources,
                       std::span<const uint32_t> targets, const Collector& out) {
  const size_t classes = targets.empty() ? 0 : targets.back() + 1;
  starts_.assign(classes + 1, 0);
  uint32_t rows = 0;
  for (size_t i = 0; i < sources.size(); ++i) {
    starts_[targets[i] + 1] = rows += from.weight(sources[i]);
  }
  Resize(classes, out.counting() ? 0 : rows);
  FindPlanes();
  if (out.counting()) return;
  for (size_t i = 0; i < classes; ++i) set_sum(i, {});
  VertexId* next = vertices_.data();
  for (size_t i = 0; i < sources.size(); ++i) {
    const uint32_t source = sources[i];
    const uint32_t start = from.merged() ? from.starts_[source] : source;
    next = CopyClass(&from.vertices_[start], from.weight(source), next);
    set_sum(targets[i], sum(targets[i]) + from.sum(source));
  }
}

void RowClasses::FindPlanes() {
  planes_.clear();
  for (uint32_t word = 0; word < WordsFor(size_); ++word) {
    if (!merged()) {
      planes_.push_back({~uint64_t{0}, word, 0});
      continue;
    }
    std::array<uint64_t, 32> planes = {};
    uint32_t digits = 0;
    for (size_t bit = 0; bit < std::min<size_t>(64, size_ - (64 * word)); ++bit) {
      const uint32_t rows = weight((64 * word) + bit);
      digits |= rows;
      for (uint32_t rest = rows; rest != 0; rest &= rest - 1) {
        planes[std::countr_zero(rest)] |= uint64_t{1} << bit;
      }
    }
    for (; digits != 0; digits &= digits - 1) {
      const auto shift = static_cast<uint32_t>(std::countr_zero(digits));
      planes_.push_back({planes[shift], word, shift});
    }
  }
}

Signature RowClasses::Write(std::span<const uint64_t> set, VertexId* members) const {
  Signature total = {};
  const bool single = !merged();
  for (size_t word = 0; word < set.size(); ++word) {
    for (uint64_t rest = set[word]; rest != 0; rest &= rest - 1) {
      const size_t number = (64 * word) + std::countr_zero(rest);
      total += sum(number);
      if (single) {
        *members++ = vertices_[number];
      } else {
        const uint32_t start = starts_[number];
        members = CopyClass(&vertices_[start], starts_[number + 1] - start, members);
      }
    }
  }
  return total;
}

}  // namespace biclique

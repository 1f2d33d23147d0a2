// What the bits of a wide matrix stand for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/search/collector.h"
#include "core/types.h"

namespace biclique {

constexpr size_t WordsFor(size_t bits) { return (bits + 63) / 64; }

// Each bit is one row or, once equal rows have been merged, a class of rows that are always in the
// same results. A class weighs as much as it has rows.
class RowClasses {
 public:
  // The classes of one word whose weight has the binary digit `shift`. The weight of a set of
  // classes is the sum, over all planes, of its bits in the plane, shifted.
  struct Plane {
    uint64_t bits;
    uint32_t word;
    uint32_t shift;
  };

  // In all three, the vertices are kept only if `out` lists them.
  void Assign(Vertices rows, const Collector& out);
  // Class i becomes the class `sources[i]` of `from`.
  void Select(const RowClasses& from, std::span<const uint32_t> sources, const Collector& out);
  // Class i becomes the union of the classes `sources[j]` for which `targets[j]` is i. The targets
  // rise from zero and leave no number out.
  void Merge(const RowClasses& from, std::span<const uint32_t> sources,
             std::span<const uint32_t> targets, const Collector& out);

  size_t size() const { return size_; }
  bool merged() const { return !starts_.empty(); }
  uint32_t weight(size_t number) const {
    return merged() ? starts_[number + 1] - starts_[number] : 1;
  }
  std::span<const Plane> planes() const { return planes_; }
  // By bit, unless the rows are merged. These may be read up to the end of the last word.
  const VertexId* vertices() const { return vertices_.data(); }
  // The halves of the sum of each class's keys.
  const uint64_t* lows() const { return lows_.data(); }
  const uint64_t* highs() const { return highs_.data(); }

  // Writes the vertices of the classes in `set`, and returns the sum of their keys. It may
  // overwrite the slack of an Arena.
  Signature Write(std::span<const uint64_t> set, VertexId* members) const;

 private:
  void Resize(size_t classes, size_t rows);
  Signature sum(size_t number) const { return {lows_[number], highs_[number]}; }
  void set_sum(size_t number, Signature value) {
    lows_[number] = value.low;
    highs_[number] = value.high;
  }
  void FindPlanes();

  size_t size_ = 0;
  std::vector<VertexId> vertices_;  // Class by class.
  std::vector<uint32_t> starts_;    // Of each class among them. Empty unless merged.
  std::vector<uint64_t> lows_;
  std::vector<uint64_t> highs_;
  std::vector<Plane> planes_;
};

}  // namespace biclique

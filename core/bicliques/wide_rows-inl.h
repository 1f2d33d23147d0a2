// The rows of one branch of the wide search, and the vector passes over the columns that use them.
//
// Highway compiles this file once for each instruction set, so its guard is a toggle.
#if defined(BICLIQUE_WIDE_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BICLIQUE_WIDE_ROWS_INL_H
#undef BICLIQUE_WIDE_ROWS_INL_H
#else
#define BICLIQUE_WIDE_ROWS_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>

#include "core/bicliques/wide_search.h"

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<uint64_t, WideMatrix::kPadding>;
using Vector = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;

HWY_INLINE Vector CountBits(Vector words) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
  return hn::SumsOf8(hn::PopulationCount(hn::BitCast(hn::Repartition<uint8_t, Tag>(), words)));
#else
  return hn::PopulationCount(words);
#endif
}

// The rows of a branch, in a matrix of `kWords` words whose rows are not merged. They stay in
// registers.
template <size_t kWords>
class FewRows {
 public:
  HWY_INLINE FewRows(const WideMatrix& matrix, size_t column, WideScratch& /*scratch*/)
      : first_line_(matrix.line(0)), stride_(matrix.stride()) {
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) {
      count_ += hwy::PopCount(words_[i] = first_line_[(i * stride_) + column]);
    }
  }

  uint32_t count() const { return count_; }
  static constexpr size_t cost() { return kWords; }
  std::span<const uint64_t, kWords> words() const { return words_; }

  // How many of the rows each column from `column` on has.
  HWY_INLINE Vector CountIn(size_t column) const {
    const Tag d;
    Vector counts = hn::Zero(d);
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) {
      counts = counts + CountBits(Load(i, column) & hn::Set(d, words_[i]));
    }
    return counts;
  }

  // Those of the `valid` ones that have them all.
  HWY_INLINE Mask AllIn(size_t column, Mask valid) const {
    const Tag d;
    Vector missing = hn::Zero(d);
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) {
      missing = missing | hn::AndNot(Load(i, column), hn::Set(d, words_[i]));
    }
    return hn::And(valid, hn::Eq(missing, hn::Zero(d)));
  }

  // As RowClasses::Write.
  HWY_INLINE Signature Write(const RowClasses& classes, VertexId* members) const {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    const Tag d;
    const hn::Repartition<uint32_t, Tag> d32;
    const auto* bytes = reinterpret_cast<const uint8_t*>(words_.data());
    Vector low = hn::Zero(d);
    Vector high = hn::Zero(d);
    for (size_t row = 0; row < 64 * kWords; row += hn::Lanes(d32)) {
      const auto taken = hn::LoadMaskBits(d32, bytes + (row / 8));
      hn::StoreU(hn::Compress(hn::LoadU(d32, classes.vertices() + row), taken), d32, members);
      members += hn::CountTrue(d32, taken);
      for (const size_t half : {row, row + hn::Lanes(d)}) {
        const Mask half_taken = hn::LoadMaskBits(d, bytes + (half / 8));
        low = low + hn::MaskedLoad(half_taken, d, classes.lows() + half);
        high = high + hn::MaskedLoad(half_taken, d, classes.highs() + half);
      }
    }
    // SumOfLanes adds as signed numbers, which must not wrap.
    const auto sum = [d](Vector lanes) {
      lanes = lanes + hn::ConcatLowerUpper(d, lanes, lanes);
      lanes = lanes + hn::SwapAdjacentBlocks(lanes);
      return hn::GetLane(lanes + hn::Shuffle01(lanes));
    };
    return {sum(low), sum(high)};
#else
    return classes.Write(words_, members);
#endif
  }

  HWY_INLINE void Intersect(size_t column, uint32_t count) {
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) words_[i] &= first_line_[(i * stride_) + column];
    count_ = count;
  }

 private:
  HWY_INLINE Vector Load(size_t word, size_t column) const {
    return hn::LoadU(Tag(), first_line_ + (word * stride_) + column);
  }

  const uint64_t* first_line_;
  size_t stride_;
  std::array<uint64_t, kWords> words_;
  uint32_t count_ = 0;
};

// The same for any matrix. They lie in the scratch, and passes skip the words without any.
class AnyRows {
 public:
  HWY_INLINE AnyRows(const WideMatrix& matrix, size_t column, WideScratch& scratch)
      : first_line_(matrix.line(0)),
        stride_(matrix.stride()),
        words_(AtLeast(scratch.rows, matrix.width()), matrix.width()) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] = first_line_[(i * stride_) + column];
    RowClasses::Plane* planes = AtLeast(scratch.planes, matrix.rows().planes().size() + 1);
    size_t size = 0;
    for (const RowClasses::Plane& plane : matrix.rows().planes()) {
      const uint64_t bits = plane.bits & words_[plane.word];
      planes[size] = {bits, plane.word, plane.shift};
      size += bits != 0 ? 1 : 0;
      count_ += hwy::PopCount(bits) << plane.shift;
    }
    planes_ = {planes, size};
    merged_ = matrix.rows().merged();
  }

  uint32_t count() const { return count_; }
  size_t cost() const { return planes_.size(); }
  std::span<const uint64_t> words() const { return words_; }

  HWY_INLINE Vector CountIn(size_t column) const {
    const Tag d;
    Vector counts = hn::Zero(d);
    const auto count = [&](const RowClasses::Plane& plane) HWY_ATTR {
      return CountBits(Load(plane.word, column) & hn::Set(d, plane.bits));
    };
    if (merged_) {
      for (const auto& plane : planes_)
        counts = counts + hn::ShiftLeftSame(count(plane), plane.shift);
    } else {
      for (const auto& plane : planes_) counts = counts + count(plane);
    }
    return counts;
  }

  // The light classes of rows are last, and the likeliest to be missing.
  HWY_INLINE Mask AllIn(size_t column, Mask valid) const {
    const Tag d;
    constexpr size_t kWordsBetweenTests = 4;
    Vector missing = hn::Zero(d);
    for (size_t i = planes_.size(); i > 0;) {
      for (const size_t end = i - std::min(i, kWordsBetweenTests); i > end; --i) {
        const uint32_t word = planes_[i - 1].word;
        missing = missing | hn::AndNot(Load(word, column), hn::Set(d, words_[word]));
      }
      valid = hn::And(valid, hn::Eq(missing, hn::Zero(d)));
      if (hn::AllFalse(d, valid)) break;
    }
    return valid;
  }

  Signature Write(const RowClasses& classes, VertexId* members) const {
    return classes.Write(words_, members);
  }

  // Only AllIn and Write follow it.
  HWY_INLINE void Intersect(size_t column, uint32_t count) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] &= first_line_[(i * stride_) + column];
    count_ = count;
  }

 private:
  HWY_INLINE Vector Load(size_t word, size_t column) const {
    return hn::LoadU(Tag(), first_line_ + (word * stride_) + column);
  }

  const uint64_t* first_line_;
  size_t stride_;
  std::span<uint64_t> words_;
  std::span<const RowClasses::Plane> planes_;
  uint32_t count_ = 0;
  bool merged_;
};

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

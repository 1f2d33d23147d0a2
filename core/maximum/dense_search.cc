#include "core/maximum/dense_search.h"

#include <bit>

#include "core/base/scratch.h"
#include "core/base/sort.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/maximum/dense_search.cc"
#include <hwy/foreach_target.h>  // Includes this file again for each instruction set.
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr uint32_t kMostCounted = 255;

// The bits of `word` that `mask` selects, moved together.
HWY_INLINE uint64_t Extract(uint64_t word, uint64_t mask) {
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2
  return _pext_u64(word, mask);
#else
  uint64_t packed = 0;
  for (word &= mask; word != 0; word &= word - 1) {
    packed |= uint64_t{1} << hwy::PopCount(mask & ((word & -word) - 1));
  }
  return packed;
#endif
}

// Counts each of 64 rows over `size` words that lie `stride` apart, up to kMostCounted. Returns the
// rows whose count is at least `needed`, which is at least 1.
HWY_INLINE uint64_t CountRows(const uint64_t* words, size_t size, size_t stride, uint8_t needed,
                              uint8_t* counts) {
  uint64_t enough = 0;
#if HWY_TARGET == HWY_SCALAR
  std::fill_n(counts, 64, 0);
  for (size_t i = 0; i < size; ++i) {
    for (uint64_t rest = words[i * stride]; rest != 0; rest &= rest - 1) {
      uint8_t& count = counts[std::countr_zero(rest)];
      count += count < kMostCounted ? 1 : 0;
    }
  }
  for (size_t row = 0; row < 64; ++row) enough |= uint64_t{counts[row] >= needed} << row;
#else
  const hn::CappedTag<uint8_t, 64> d;
  const auto one = hn::Set(d, 1);
  for (size_t first = 0; first < 64; first += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    for (size_t i = 0; i < size; ++i) {
      const uint64_t part = words[i * stride] >> first;
      const auto has = hn::LoadMaskBits(d, reinterpret_cast<const uint8_t*>(&part));
      sum = hn::IfThenElse(has, hn::SaturatedAdd(sum, one), sum);
    }
    hn::StoreU(sum, d, counts + first);
    uint64_t part = 0;
    hn::StoreMaskBits(d, hn::Gt(sum, hn::Set(d, needed - 1)), reinterpret_cast<uint8_t*>(&part));
    enough |= part << first;
  }
#endif
  return enough;
}

class Brancher {
 public:
  Brancher(DenseSearch& search, const Shape& shape, Leaders& leaders, Meter& meter)
      : search_(search), path_(search.path), shape_(shape), leaders_(leaders), meter_(meter) {}

  void Run() {
    DenseNode& root = search_.root;
    root.alive.assign(root.words, ~uint64_t{0});
    if (root.rows % 64 != 0) root.alive.back() >>= 64 - (root.rows % 64);
    root.order.resize(root.size);
    for (size_t i = 0; i < root.size; ++i) root.order[i] = i;
    Descend(root, 0, root.alive.data(), root.rows, 0);
    meter_.Charge(work_);
  }

 private:
  // How many more columns a biclique below a node can have.
  struct Range {
    size_t fewest;
    size_t most;
    bool empty() const { return fewest > most; }
  };

  // A key of `order` is a column's count, a few bits of a hash of it, and its position.
  static constexpr int kPositionBits = 24;
  static size_t PositionOf(uint64_t key) { return key & ((1U << kPositionBits) - 1); }

  // Searches the rows `alive` of `parent`, with the columns from `first` on in its order.
  void Descend(const DenseNode& parent, size_t first, const uint64_t* alive, size_t rows,
               size_t depth) {
    if (depth == search_.nodes.size()) search_.nodes.emplace_back();
    DenseNode& node = search_.nodes[depth];
    const size_t path_size = path_.size();
    node.rows = rows;
    node.words = parent.words;
    node.size = parent.size - first;
    AtLeast(node.bits, node.size * node.words);
    AtLeast(node.vertices, node.size);
    AtLeast(node.counts, node.size);
    std::copy_n(alive, node.words, AtLeast(node.alive, node.words));
    const uint64_t* order = parent.order.data() + first;
    Filter(node, parent, [order](size_t i) HWY_ATTR { return PositionOf(order[i]); });
    if (const Range range = Peel(node); !range.empty()) Branch(node, range, depth);
    path_.resize(path_size);
  }

  // Narrows columns of `from` to the node's rows. Keeps those that are large enough, and moves the
  // full ones to the path.
  template <typename Position>
  HWY_INLINE void Filter(DenseNode& node, const DenseNode& from, Position position) {
    switch (node.words) {
      case 1:
        return FilterWords<1>(node, from, position);
      case 2:
        return FilterWords<2>(node, from, position);
      case 3:
        return FilterWords<3>(node, from, position);
      default:
        return FilterWords<0>(node, from, position);
    }
  }

  template <size_t kWords, typename Position>
  void FilterWords(DenseNode& node, const DenseNode& from, Position position) {
    const size_t words = kWords == 0 ? node.words : kWords;
    const size_t size = node.size;
    const size_t rows = node.rows;
    const size_t most = std::min<size_t>(shape_.most, path_.size() + size);
    const uint64_t needed = shape_.RowsNeeded(leaders_, std::max<size_t>(most, 1));
    const uint64_t* HWY_RESTRICT alive = node.alive.data();
    const uint64_t* bits = from.bits.data();
    uint64_t* out = node.bits.data();
    size_t kept = 0;
    for (size_t i = 0; i < size; ++i) {
      const size_t column = position(i);
      size_t count = 0;
      for (size_t w = 0; w < words; ++w) {
        count += hwy::PopCount(out[(kept * words) + w] = bits[(column * words) + w] & alive[w]);
      }
      if (count == rows) [[unlikely]] {
        path_.push_back(from.vertices[column]);
        continue;
      }
      node.vertices[kept] = from.vertices[column];
      node.counts[kept] = static_cast<uint32_t>(count);
      kept += count >= needed ? 1 : 0;
    }
    node.size = kept;
    work_ += 40 + (size * (words + 1));
  }

  // Drops rows and columns until all that are left could be in a wanted biclique.
  Range Peel(DenseNode& node) {
    for (size_t offered = 0;;) {
      const size_t taken = path_.size();
      if (taken > offered && taken >= shape_.fewest &&
          node.rows >= shape_.RowsNeeded(leaders_, taken)) {
        const auto lock = search_.offering != nullptr ? std::unique_lock(*search_.offering)
                                                      : std::unique_lock<std::mutex>();
        work_ += leaders_.Offer(shape_.columns, path_);
      }
      offered = taken;
      if (taken >= shape_.most) return {1, 0};
      const size_t wanted =
          std::max<size_t>({shape_.fewest, (leaders_.floor() / node.rows) + 1, taken + 1});
      const Range range = {wanted - taken, std::min<size_t>(shape_.most - taken, node.size)};
      if (range.empty()) return range;

      uint8_t* counts = AtLeast(search_.row_counts, 64 * node.words);
      const auto needed = static_cast<uint8_t>(std::min<size_t>(range.fewest, kMostCounted));
      size_t rows = 0;
      for (size_t w = 0; w < node.words; ++w) {
        node.alive[w] =
            CountRows(node.bits.data() + w, node.size, node.words, needed, counts + (64 * w));
        rows += hwy::PopCount(node.alive[w]);
      }
      work_ += node.size * node.words;
      if (rows == node.rows) return range;
      if (rows == 0 || rows < shape_.RowsNeeded(leaders_, taken + range.most)) return {1, 0};
      node.rows = rows;
      Filter(node, node, [](size_t i) HWY_ATTR { return i; });
    }
  }

  // Whether taking some number of columns in `range`, and keeping `rows_left(number)` rows at best,
  // gives a wanted biclique.
  template <typename RowsLeft>
  bool Promising(Range range, RowsLeft rows_left) const {
    const uint64_t fewest_rows = shape_.RowsNeeded(leaders_, shape_.most);
    for (size_t more = range.fewest; more <= range.most; ++more) {
      const uint64_t rows = rows_left(more);
      if (rows >= fewest_rows && rows * (path_.size() + more) > leaders_.floor()) return true;
    }
    return false;
  }

  // Each row is lost only once, so it charges an equal share of itself to each column that lacks
  // it, or to as many of them as can be taken. Any columns lose at least the sum of their charges.
  bool HolesAllow(const DenseNode& node, Range range) {
    size_t holes = 0;
    for (size_t i = 0; i < node.size; ++i) holes += node.rows - node.counts[i];
    if (node.size > kMostCounted || holes > 5 * node.rows || range.fewest < 3) return true;
    float* losses = AtLeast(search_.losses, node.size);
    for (size_t i = 0; i < node.size; ++i) {
      losses[i] = 0;
      for (size_t w = 0; w < node.words; ++w) {
        for (uint64_t rest = node.alive[w] & ~node.bits[(i * node.words) + w]; rest != 0;
             rest &= rest - 1) {
          const size_t lacking = node.size - search_.row_counts[(64 * w) + std::countr_zero(rest)];
          losses[i] += 1.0F / static_cast<float>(std::min(lacking, range.most));
        }
      }
    }
    work_ += (2 * holes) + (20 * node.size);
    std::sort(losses, losses + node.size);
    for (size_t i = 1; i < range.most; ++i) losses[i] += losses[i - 1];
    // The margin is far above the rounding errors, so the bound errs on the safe side.
    return Promising(range, [&](size_t more) HWY_ATTR {
      return static_cast<uint64_t>(static_cast<double>(node.rows) - (losses[more - 1] * 0.99));
    });
  }

  // Packs the rows that are left into fewer words, if they fit.
  void Compact(DenseNode& node) {
    const size_t words = (node.rows + 63) / 64;
    if (words == node.words) return;
    uint64_t* out = node.bits.data();
    for (size_t i = 0; i < node.size; ++i) {
      uint64_t pending = 0;
      size_t used = 0;
      for (size_t w = 0; w < node.words; ++w) {
        const uint64_t part = Extract(node.bits[(i * node.words) + w], node.alive[w]);
        const size_t width = hwy::PopCount(node.alive[w]);
        pending |= part << used;
        if (used + width >= 64) {
          *out++ = pending;
          pending = part >> 1 >> (63 - used);
        }
        used = (used + width) % 64;
      }
      if (used > 0) *out++ = pending;
    }
    work_ += 2 * node.size * node.words;
    node.words = words;
  }

  void Branch(DenseNode& node, Range range, size_t depth) {
    if (!HolesAllow(node, range)) return;
    uint64_t* order = AtLeast(node.order, node.size);
    for (size_t i = 0; i < node.size; ++i) {
      const uint64_t hash = node.bits[i * node.words] * 0x9E3779B97F4A7C15U >> 56;
      order[i] = PackKey(node.counts[i], static_cast<uint32_t>(hash << kPositionBits | i));
    }
    Sort({order, node.size});
    work_ += 10 * node.size;
    if (!Promising(range, [&](size_t more) HWY_ATTR { return HighHalf(order[node.size - more]); }))
      return;
    Compact(node);

    const uint64_t* previous = nullptr;
    for (size_t i = 0; i + range.fewest <= node.size && !meter_.stopped(); ++i) {
      const size_t column = PositionOf(order[i]);
      const uint64_t* rows = &node.bits[column * node.words];
      const size_t most = path_.size() + std::min(range.most, node.size - i);
      const bool repeats = previous != nullptr && std::equal(rows, rows + node.words, previous);
      previous = rows;
      if (repeats || node.counts[column] < shape_.RowsNeeded(leaders_, most)) continue;
      path_.push_back(node.vertices[column]);
      Descend(node, i + 1, rows, node.counts[column], depth + 1);
      path_.pop_back();
      if (work_ > Meter::kQuantum / 16) search_.Charge(meter_, std::exchange(work_, 0));
    }
  }

  DenseSearch& search_;
  std::vector<VertexId>& path_;
  const Shape& shape_;
  Leaders& leaders_;
  Meter& meter_;
  uint64_t work_ = 0;
};

}  // namespace

void RunDense(DenseSearch& search, const Shape& shape, Leaders& leaders, Meter& meter) {
  Brancher(search, shape, leaders, meter).Run();
}

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace biclique {

HWY_EXPORT(RunDense);

void DenseNode::Reset(size_t row_count, size_t column_count) {
  rows = row_count;
  words = (row_count + 63) / 64;
  size = column_count;
  bits.assign(words * size, 0);
  vertices.resize(size);
}

void DenseSearch::Run(const Shape& shape, Leaders& leaders, Meter& meter) {
  HWY_DYNAMIC_DISPATCH(RunDense)(*this, shape, leaders, meter);
}

}  // namespace biclique
#endif

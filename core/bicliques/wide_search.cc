#include "core/bicliques/wide_search.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>

#include "core/base/scratch.h"
#include "core/base/sort.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/bicliques/wide_search.cc"
#include <hwy/foreach_target.h>  // Includes this file again for each instruction set.
// Must follow foreach_target.h.
#include <hwy/highway.h>

#include "core/bicliques/wide_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace {

// A child with fewer candidates keeps their order, and its parent's rows.
constexpr size_t kWorthSorting = 8;
// Packing costs about as much for this many rows as one word costs for each candidate.
constexpr size_t kPackedRowsPerWord = 20;
// Merging pays for a search of about this many nodes, if its rows take this many words. Weights
// cost a pass as much as a few words do.
constexpr size_t kNodesWorthMerging = 200;
constexpr size_t kWordsWorthMerging = 8;

class WideSearch {
 public:
  WideSearch(const WideMatrix& root, WideScratch& scratch, Collector& out)
      : scratch_(scratch),
        out_(out),
        min_rows_(std::max(out.min_rows(), 2U)),
        room_((8 * root.words()) + (size_t{12} << 20)),
        survivors_(AtLeast(scratch.survivors, root.size() + WideMatrix::kPadding)) {}

  void Expand(const WideMatrix& node, size_t first, size_t end, size_t depth) {
    switch (node.rows().merged() ? 0 : node.width()) {
      case 1:
        return Branch<FewRows<1>>(node, first, end, depth);
      case 2:
        return Branch<FewRows<2>>(node, first, end, depth);
      case 3:
        return Branch<FewRows<3>>(node, first, end, depth);
      case 4:
        return Branch<FewRows<4>>(node, first, end, depth);
      default:
        return Branch<AnyRows>(node, first, end, depth);
    }
  }

 private:
  // A survivor is a column that keeps enough rows, as PackKey(rows, column).
  struct Survivors {
    size_t candidates;
    size_t size;
  };

  template <typename Rows>
  void Branch(const WideMatrix& node, size_t first, size_t end, size_t depth) {
    const Collector::Path path = out_.path();
    for (size_t taken = end; taken > first && path.size + taken >= out_.min_columns();) {
      --taken;
      Rows rows(node, taken, scratch_);
      if (!out_.Spend(20 + (rows.cost() * (node.size() + 8) / 16))) return;
      if (rows.count() < min_rows_ || IsCovered(node, taken, rows)) continue;
      out_.Push(node.vertices()[taken]);
      const size_t candidates = Sift</*kCandidates=*/true>(node, 0, taken, rows, 0);
      Emit(node, rows);
      if (out_.path().size + candidates < out_.min_columns()) {
        // No extension is long enough.
      } else if (candidates == 1) {
        rows.Intersect(LowHalf(survivors_[0]), HighHalf(survivors_[0]));
        out_.Push(node.vertices()[LowHalf(survivors_[0])]);
        if (!IsCovered(node, taken, rows)) Emit(node, rows);
      } else if (candidates > 1) {
        const size_t size = Sift<false>(node, taken + 1, node.size(), rows, candidates);
        Descend(node, rows, {candidates, size}, depth);
      }
      out_.Rewind(path);
    }
  }

  // Whether a column after `taken` has all the rows.
  template <typename Rows>
  static HWY_INLINE bool IsCovered(const WideMatrix& node, size_t taken, const Rows& rows) {
    const Tag d;
    Mask any = hn::FirstN(d, 0);
    for (size_t i = taken + 1; i < node.size(); i += hn::Lanes(d)) {
      any = hn::Or(any, rows.AllIn(i, hn::FirstN(d, std::min(node.size() - i, hn::Lanes(d)))));
    }
    return !hn::AllFalse(d, any);
  }

  // Adds the survivors among these columns to the first `size`, and returns their new number.
  // Candidates that have all the rows go to the path instead.
  template <bool kCandidates, typename Rows>
  HWY_INLINE size_t Sift(const WideMatrix& node, size_t first, size_t end, const Rows& rows,
                         size_t size) {
    const Tag d;
    const hn::RebindToSigned<Tag> signed_d;
    const auto too_few = hn::Set(signed_d, min_rows_ - 1);
    Vector columns = hn::Iota(d, 0) + hn::Set(d, first);
    for (size_t i = first; i < end; i += hn::Lanes(d)) {
      const Vector counts = rows.CountIn(i);
      Mask keep = hn::And(hn::FirstN(d, std::min(end - i, hn::Lanes(d))),
                          hn::RebindMask(d, hn::Gt(hn::BitCast(signed_d, counts), too_few)));
      if constexpr (kCandidates) {
        const Mask full = hn::And(keep, hn::Eq(counts, hn::Set(d, rows.count())));
        keep = hn::AndNot(full, keep);
        std::array<uint8_t, 8> bytes = {};
        hn::StoreMaskBits(d, full, bytes.data());
        for (uint32_t lanes = bytes[0]; lanes != 0; lanes &= lanes - 1) {
          out_.Push(node.vertices()[i + std::countr_zero(lanes)]);
        }
      }
      hn::StoreU(hn::Compress(hn::ShiftLeft<32>(counts) | columns, keep), d, survivors_ + size);
      size += hn::CountTrue(d, keep);
      columns = columns + hn::Set(d, hn::Lanes(d));
    }
    return size;
  }

  template <typename Rows>
  HWY_INLINE void Emit(const WideMatrix& node, const Rows& rows) {
    out_.Emit(rows.count(),
              [&](VertexId* members) HWY_ATTR { return rows.Write(node.rows(), members); });
  }

  // Searches the survivors, with the rows of the branch.
  template <typename Rows>
  HWY_INLINE void Descend(const WideMatrix& node, const Rows& rows, Survivors survivors,
                          size_t depth) {
    if (depth == scratch_.levels.size()) {
      scratch_.levels.push_back(std::make_unique<WideScratch::Level>());
    }
    const auto words = rows.words();
    if (survivors.candidates >= kWorthSorting || words.size() > 4) {
      return DescendWithCare(node, words, rows.count(), survivors, depth);
    }
    WideMatrix& child = scratch_.levels[depth]->child;
    Copy(node, words, survivors, words.size(), std::identity(), child);
    Branch<Rows>(child, 0, survivors.candidates, depth + 1);
  }

  // Sets `child` to the survivors with the rows in `words`. It gets `width` lines, of which the
  // i-th has the word `word_of(i)`.
  template <typename Words, typename WordOf>
  HWY_INLINE void Copy(const WideMatrix& node, Words words, Survivors survivors, size_t width,
                       WordOf word_of, WideMatrix& child) const {
    const uint64_t* columns = survivors_;
    child.Resize(node.rows(), width, survivors.candidates, survivors.size);
    for (size_t line = 0; line < width; ++line) {
      const uint64_t rows = words[word_of(line)];
      const uint64_t* from = node.line(word_of(line));
      uint64_t* to = child.line(line);
      for (size_t i = 0; i < survivors.size; ++i) to[i] = from[LowHalf(columns[i])] & rows;
    }
    for (size_t i = 0; i < survivors.candidates; ++i) {
      child.vertices()[i] = node.vertices()[LowHalf(columns[i])];
    }
  }

  // The same as Descend, for a child that may be worth sorting and making narrower.
  HWY_NOINLINE void DescendWithCare(const WideMatrix& node, std::span<const uint64_t> words,
                                    uint32_t count, Survivors survivors, size_t depth) {
    if (survivors.candidates >= kWorthSorting) {
      Sort({survivors_, survivors.candidates});
      std::reverse(survivors_, survivors_ + survivors.candidates);
    }
    WideScratch::Level& level = *scratch_.levels[depth];
    const bool packed = TryToPack(node, words, count, survivors, level);
    if (!packed) Copy(node, words, survivors, words.size(), std::identity(), level.child);
    const WideMatrix& child = packed ? level.packed : level.child;
    // That search drops covered candidates early, which pays where the minimum size prunes little.
    if (child.width() == 1 && !child.rows().merged() && count >= 2 * min_rows_) {
      return SearchOneWord(child);
    }
    const size_t taken = level.child.words() + (packed ? level.packed.words() : 0);
    used_ += taken;
    if (used_ > room_) out_.Stop(TooDense());
    scratch_.most_words = std::max(scratch_.most_words, used_);
    Expand(child, 0, survivors.candidates, depth + 1);
    used_ -= taken;
  }

  // Makes the child in `level.packed`, with fewer words than its parent, if that is likely to pay.
  bool TryToPack(const WideMatrix& node, std::span<const uint64_t> words, uint32_t count,
                 Survivors survivors, WideScratch::Level& level) {
    RowPacker::Line* lines = AtLeast(scratch_.lines, words.size() + 1);
    size_t used = 0;
    size_t bits = 0;
    for (uint32_t word = 0; word < words.size(); ++word) {
      lines[used] = {words[word], word};
      used += words[word] != 0 ? 1 : 0;
      bits += hwy::PopCount(words[word]);
    }
    const size_t spared_words = words.size() - WordsFor(bits);
    const bool pack = 2 * used <= words.size() ||
                      survivors.candidates * spared_words * kPackedRowsPerWord >= bits;
    const bool merge = survivors.candidates <= RowPacker::kMostMergedCandidates &&
                       WordsFor(bits) >= kWordsWorthMerging &&
                       PromisesMany({survivors_, survivors.candidates}, count);
    if (!pack && !merge) return false;
    out_.Owe(bits * (4 + (survivors.size / 16)));
    Copy(
        node, words, survivors, used, [lines](size_t line) { return lines[line].word; },
        level.child);
    if (merge && scratch_.packer.Merge(level.child, {lines, used}, out_, level.packed)) return true;
    if (pack) scratch_.packer.Pack(level.child, {lines, used}, out_, level.packed);
    return pack;
  }

  // Whether the search below a node of `count` rows is likely to have many nodes. It guesses the
  // depth from the rows that a candidate loses on average.
  bool PromisesMany(std::span<const uint64_t> candidates, uint32_t count) const {
    uint64_t lost = 0;
    for (const uint64_t candidate : candidates) lost += count - HighHalf(candidate);
    const size_t depth = std::min<uint64_t>(
        candidates.size() / 2,
        1 + ((count - min_rows_) * candidates.size() / std::max<uint64_t>(lost, 1)));
    size_t nodes = 1;
    for (size_t i = 0; i < depth && nodes < kNodesWorthMerging; ++i)
      nodes = nodes * (candidates.size() - i) / (i + 1);
    return nodes >= kNodesWorthMerging;
  }

  void SearchOneWord(const WideMatrix& node) {
    const uint64_t* words = node.line(0);
    BitColumn* candidates = AtLeast(scratch_.bit_columns, node.candidates());
    for (size_t i = 0; i < node.candidates(); ++i)
      candidates[i] = {words[i], node.vertices()[i], true};
    SearchBits({{node.rows().vertices(), node.rows().size()},
                {words + node.candidates(), words + node.size()},
                {candidates, node.candidates()}},
               scratch_.bits, out_);
  }

  WideScratch& scratch_;
  Collector& out_;
  const uint32_t min_rows_;
  // The words that the nodes on the path may take, and those that they do. Only a large, nearly
  // complete matrix, whose bicliques are beyond counting, shrinks so slowly as to use them up.
  const size_t room_;
  size_t used_ = 0;
  uint64_t* const survivors_;
};

}  // namespace

void SearchColumns(const WideMatrix& matrix, size_t first, size_t end, WideScratch& scratch,
                   Collector& out) {
  WideSearch(matrix, scratch, out).Expand(matrix, first, end, 0);
}

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace biclique {

HWY_EXPORT(SearchColumns);

bool PrefersWords(size_t rows, size_t columns, size_t entries) {
  constexpr size_t kMostCellsPerEntry = 24;
  return rows * columns <= kMostCellsPerEntry * entries;
}

// With words, each branch passes over all columns, in those words where it has rows. With lists, it
// visits the entries of its rows, and the lists have to be built.
bool RootPrefersWords(size_t rows, size_t columns, size_t entries, uint64_t pairs) {
  constexpr size_t kMostWordsPerEntry = 4;
  constexpr size_t kWordsPerVisit = 4;
  constexpr size_t kVisitsToBuild = 8;
  const size_t words = WordsFor(rows) * columns;
  return words <= kMostWordsPerEntry * entries &&
         std::min(words, entries) * columns <=
             kWordsPerVisit * ((kVisitsToBuild * entries) + pairs);
}

void WideScratch::Trim() {
  if (most_words < size_t{1} << 21) return;
  levels.clear();
  most_words = 0;
}

void SearchWide(const WideMatrix& matrix, size_t first, size_t end, WideScratch& scratch,
                Collector& out) {
  HWY_DYNAMIC_DISPATCH(SearchColumns)(matrix, first, end, scratch, out);
}

absl::Status TooDense() {
  return absl::ResourceExhaustedError(
      "the graph would have a large, nearly complete block, with too many maximal bicliques to "
      "search; nothing was changed. Give the graph --keep N, track only the cores and the maximum, "
      "or raise the minimum sizes");
}

}  // namespace biclique
#endif

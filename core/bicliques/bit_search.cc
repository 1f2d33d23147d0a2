#include "core/bicliques/bit_search.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/bicliques/bit_search.cc"
#include <hwy/foreach_target.h>  // Includes this file again for each instruction set.
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// With kPairs, the least number of rows is two, which has a cheaper test than counting bits.
// Without kPaths, the results are only counted and every path is long enough, so none is kept.
template <typename Word, bool kPairs, bool kPaths>
class BitSearch {
 public:
  BitSearch(const BitMatrix& matrix, Collector& out)
      : matrix_(matrix), out_(out), min_rows_(std::max(out.min_rows(), 2U)) {
    if (out.counting()) return;
    for (size_t i = 0; i < matrix.rows.size(); ++i) row_keys_[i] = out.keys()[matrix.rows[i]];
  }

  void Run(std::vector<Word>& scratch) {
    const size_t candidates = matrix_.candidates.size();
    const size_t level = matrix_.excluded.size() + (3 * (candidates + kPadding));
    const size_t depth = std::min(matrix_.rows.size(), candidates) + 2;
    Node root = Carve(AtLeast(scratch, level * depth), matrix_.excluded.size(), candidates);
    const size_t seeds = SortCandidates(root);
    for (const uint64_t column : matrix_.excluded) {
      const auto rows = static_cast<Word>(column);
      root.excluded[root.excluded_size] = rows;
      root.excluded_size += Count(rows) >= min_rows_ ? 1 : 0;
    }
    const size_t branches = DropCovered(root, root, seeds);
    if (root.candidate_size >= kWorthReducing) KeepWidestExcluded(root);
    Expand(root, branches);
  }

 private:
  using Tag = hn::CappedTag<Word, 16>;
  using Vector = hn::Vec<Tag>;
  using Mask = hn::Mask<Tag>;
  static constexpr size_t kPadding = 16;
  static constexpr size_t kWorthReducing = 12;  // Candidates.

  // Vertices are held in Words so that one mask compresses both arrays.
  struct Node {
    Word* candidates;
    Word* vertices;
    Word* excluded;  // Has room for all the candidates too.
    Word* end;
    size_t candidate_size;
    size_t excluded_size;
  };

  static Node Carve(Word* memory, size_t excluded, size_t candidates) {
    const size_t room = candidates + kPadding;
    return {memory, memory + room, memory + (2 * room), memory + (3 * room) + excluded, 0, 0};
  }

  static uint32_t Count(Word rows) { return static_cast<uint32_t>(hwy::PopCount(rows)); }

  // Seeds come first, and then columns with few rows. Returns the number of seeds.
  size_t SortCandidates(Node& node) const {
    constexpr size_t kRanks = (8 * sizeof(Word)) + 1;
    std::array<uint32_t, (2 * kRanks) + 1> starts = {};
    const size_t ranks = matrix_.rows.size() + 1;
    const auto rank = [ranks](const BitColumn& column) HWY_ATTR {
      return hwy::PopCount(column.rows) + (column.is_seed ? 0 : ranks);
    };
    for (const BitColumn& column : matrix_.candidates) {
      starts[rank(column) + 1] += hwy::PopCount(column.rows) >= min_rows_ ? 1 : 0;
    }
    for (size_t i = 1; i <= 2 * ranks; ++i) starts[i] += starts[i - 1];
    const size_t seeds = starts[ranks];
    node.candidate_size = starts[2 * ranks];
    for (const BitColumn& column : matrix_.candidates) {
      if (hwy::PopCount(column.rows) < min_rows_) continue;
      const size_t place = starts[rank(column)]++;
      node.candidates[place] = static_cast<Word>(column.rows);
      node.vertices[place] = column.vertex;
    }
    return seeds;
  }

  // An excluded column inside another excludes nothing more.
  static void KeepWidestExcluded(Node& node) {
    std::array<uint32_t, (8 * sizeof(Word)) + 2> starts = {};
    const std::span<Word> columns(node.excluded, node.excluded_size);
    for (const Word word : columns) ++starts[Count(~word) + 1];
    for (size_t i = 1; i < starts.size(); ++i) starts[i] += starts[i - 1];
    for (const Word word : columns) node.end[starts[Count(~word)]++] = word;
    size_t kept = 0;
    for (const Word word : std::span(node.end, columns.size())) {
      const bool covered = AnyHasAll(node.excluded, kept, hn::Set(Tag(), word));
      if (!covered) node.excluded[kept++] = word;
    }
    node.excluded_size = kept;
  }

  HWY_INLINE Mask EnoughRows(Vector columns) const {
    const Tag d;
    if constexpr (kPairs) {
      return hn::Not(hn::Eq(columns & (columns - hn::Set(d, 1)), hn::Zero(d)));
    } else {
      return hn::Gt(hn::PopulationCount(columns), hn::Set(d, min_rows_ - 1));
    }
  }

  static HWY_INLINE bool AnyHasAll(const Word* columns, size_t size, Vector rows) {
    const Tag d;
    Mask any = hn::FirstN(d, 0);
    size_t i = 0;
    for (; i + hn::Lanes(d) < size; i += hn::Lanes(d)) {
      any = hn::Or(any, hn::Eq(hn::LoadU(d, columns + i) & rows, rows));
    }
    const Mask last = hn::Eq(hn::LoadU(d, columns + i) & rows, rows);
    return !hn::AllFalse(d, hn::Or(any, hn::And(last, hn::FirstN(d, size - i))));
  }

  // Moves the candidates after `taken` to the path if they have all `rows`, else to the child.
  HWY_INLINE void SplitCandidates(const Node& node, size_t taken, Vector rows, Node& child) {
    const Tag d;
    for (size_t i = taken + 1; i < node.candidate_size; i += hn::Lanes(d)) {
      const Mask valid = hn::FirstN(d, std::min(node.candidate_size - i, kPadding));
      const Vector common = hn::LoadU(d, node.candidates + i) & rows;
      const Mask full = hn::And(valid, hn::Eq(common, rows));
      const Mask keep = hn::AndNot(full, hn::And(valid, EnoughRows(common)));
      hn::StoreU(hn::Compress(common, keep), d, child.candidates + child.candidate_size);
      const size_t first =
          std::exchange(child.candidate_size, child.candidate_size + hn::CountTrue(d, keep));
      if (!kPaths) continue;
      hn::StoreU(hn::Compress(hn::LoadU(d, node.vertices + i), keep), d, child.vertices + first);
      std::array<uint8_t, 8> bytes = {};
      hn::StoreMaskBits(d, full, bytes.data());
      for (uint32_t lanes = bytes[0] | bytes[1] << 8; lanes != 0; lanes &= lanes - 1) {
        out_.Push(static_cast<VertexId>(node.vertices[i + std::countr_zero(lanes)]));
      }
    }
  }

  HWY_INLINE void NarrowExcluded(const Node& node, Vector rows, Node& child) const {
    const Tag d;
    for (size_t i = 0; i < node.excluded_size; i += hn::Lanes(d)) {
      const Vector common = hn::LoadU(d, node.excluded + i) & rows;
      const Mask valid = hn::FirstN(d, std::min(node.excluded_size - i, kPadding));
      const Mask keep = hn::And(valid, EnoughRows(common));
      hn::StoreU(hn::Compress(common, keep), d, child.excluded + child.excluded_size);
      child.excluded_size += hn::CountTrue(d, keep);
    }
  }

  HWY_INLINE void Emit(Word rows) {
    if (!kPaths) return out_.Count();
    out_.Emit(Count(rows), [this, rows](VertexId* members) HWY_ATTR {
      Signature sum = {};
      for (Word rest = rows; rest != 0; rest &= rest - 1) {
        const int row = std::countr_zero(rest);
        *members++ = matrix_.rows[row];
        sum += row_keys_[row];
      }
      return sum;
    });
  }

  // Drops the candidates that lie inside an excluded column: so would every branch that has them.
  // Returns how many of the first `branches` are left.
  static HWY_INLINE size_t DropCovered(Node& node, const Node& excluding, size_t branches) {
    size_t kept = 0;
    size_t kept_branches = 0;
    for (size_t i = 0; i < node.candidate_size; ++i) {
      const Word word = node.candidates[i];
      node.candidates[kept] = word;
      if (kPaths) node.vertices[kept] = node.vertices[i];
      kept += AnyHasAll(excluding.excluded, excluding.excluded_size, hn::Set(Tag(), word)) ? 0 : 1;
      if (i < branches) kept_branches = kept;
    }
    node.candidate_size = kept;
    return kept_branches;
  }

  // Branches on the first `branches` candidates, none of which is covered yet.
  void Expand(Node node, size_t branches) {
    const Collector::Path path = out_.path();
    const size_t inherited = node.excluded_size;
    if (!out_.Spend(branches * (60 + ((inherited + node.candidate_size) / 2)))) return;
    for (size_t i = 0; i < branches; ++i) {
      if (kPaths && path.size + node.candidate_size - i < out_.min_columns()) break;
      const Word word = node.candidates[i];
      const Vector rows = hn::Set(Tag(), word);
      if (AnyHasAll(node.excluded + inherited, node.excluded_size - inherited, rows)) continue;

      Node child = Carve(node.end, node.excluded_size, node.candidate_size - i);
      if (kPaths) out_.Push(static_cast<VertexId>(node.vertices[i]));
      SplitCandidates(node, i, rows, child);
      Emit(word);
      if (child.candidate_size > 0 &&
          (!kPaths || out_.path().size + child.candidate_size >= out_.min_columns())) {
        DropCovered(child, node, 0);
        if (child.candidate_size == 1) {
          if (kPaths) out_.Push(static_cast<VertexId>(child.vertices[0]));
          Emit(child.candidates[0]);
        } else if (child.candidate_size > 1) {
          NarrowExcluded(node, rows, child);
          Expand(child, child.candidate_size);
        }
      }
      if (kPaths) out_.Rewind(path);
      node.excluded[node.excluded_size++] = word;
    }
  }

  const BitMatrix& matrix_;
  Collector& out_;
  const uint32_t min_rows_;
  std::array<Signature, 8 * sizeof(Word)> row_keys_;
};

template <typename Word>
void SearchWords(const BitMatrix& matrix, std::vector<Word>& scratch, Collector& out) {
  if (out.min_rows() > 2) {
    BitSearch<Word, false, true>(matrix, out).Run(scratch);
  } else if (out.only_counting() && out.path().size + 1 >= out.min_columns()) {
    BitSearch<Word, true, false>(matrix, out).Run(scratch);
  } else {
    BitSearch<Word, true, true>(matrix, out).Run(scratch);
  }
}

}  // namespace

void SearchAnyWidth(const BitMatrix& matrix, BitScratch& scratch, Collector& out) {
  if (matrix.rows.size() <= 32) {
    SearchWords(matrix, scratch.narrow, out);
  } else {
    SearchWords(matrix, scratch.wide, out);
  }
}

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace biclique {

HWY_EXPORT(SearchAnyWidth);

void SearchBits(const BitMatrix& matrix, BitScratch& scratch, Collector& out) {
  HWY_DYNAMIC_DISPATCH(SearchAnyWidth)(matrix, scratch, out);
}

}  // namespace biclique
#endif

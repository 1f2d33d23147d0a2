#include "core/cliques/bron_kerbosch.h"

#include <algorithm>
#include <bit>

#include "core/base/scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/cliques/bron_kerbosch.cc"
#include <hwy/foreach_target.h>  // Includes this file again for each instruction set.
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace {

// kWords is the length of a row, or 0 if that is known only at run time.
template <size_t kWords>
class BronKerbosch {
 public:
  BronKerbosch(const CliqueProblem& problem, std::vector<std::vector<uint64_t>>& levels,
               Collector& out)
      : problem_(problem),
        rows_(problem.row_bits()),
        forbidden_(problem.forbidden_bits()),
        levels_(levels),
        out_(out) {}

  void Run() {
    const size_t size = problem_.candidates().size();
    if (levels_.size() < size + 2) levels_.resize(size + 2);
    Node root = NodeAt(0, problem_.rows());
    std::fill_n(root.candidates, words(), ~uint64_t{0});
    root.candidates[words() - 1] >>= (64 * words()) - size;
    for (size_t row = size; row < problem_.rows(); ++row) {
      Exclude(root, Row(row));
      root.excluded_size -= CountCommon(Row(row), root.candidates) == 0 ? 1 : 0;
    }
    Expand(root, size, 0);
  }

 private:
  struct Node {
    uint64_t* candidates;
    uint64_t* branches;
    uint64_t* excluded;  // Rows, with room for those of all the candidates too.
    size_t excluded_size;
  };

  size_t words() const { return kWords == 0 ? problem_.words() : kWords; }
  const uint64_t* Row(size_t vertex) const { return rows_ + (vertex * words()); }

  Node NodeAt(size_t depth, size_t rows) {
    uint64_t* memory = AtLeast(levels_[depth], (rows + 3) * words());
    return {memory, memory + words(), memory + (2 * words()), 0};
  }

  size_t CountCommon(const uint64_t* a, const uint64_t* b) const {
    size_t count = 0;
    for (size_t w = 0; w < words(); ++w) count += hwy::PopCount(a[w] & b[w]);
    return count;
  }

  template <typename Visit>
  HWY_INLINE void ForEachBit(const uint64_t* bits, Visit visit) const {
    for (size_t w = 0; w < words(); ++w) {
      for (uint64_t rest = bits[w]; rest != 0; rest &= rest - 1)
        visit((64 * w) + std::countr_zero(rest));
    }
  }

  void Exclude(Node& node, const uint64_t* row) const {
    uint64_t* copy = node.excluded + (node.excluded_size++ * words());
    for (size_t w = 0; w < words(); ++w) copy[w] = row[w];
  }

  // The row with the most candidates, or null if an excluded vertex has them all.
  HWY_INLINE const uint64_t* Pivot(const Node& node, size_t size) const {
    // A key is a count and a position, so the best is found without a branch.
    uint64_t best_excluded = 0;
    for (size_t i = 0; i < node.excluded_size; ++i) {
      best_excluded = std::max(
          best_excluded, CountCommon(node.excluded + (i * words()), node.candidates) << 32 | i);
    }
    if (best_excluded >> 32 == size) return nullptr;
    uint64_t best = 0;
    ForEachBit(node.candidates, [&](size_t vertex) HWY_ATTR {
      best = std::max(best, CountCommon(Row(vertex), node.candidates) << 32 | vertex);
    });
    return best_excluded >> 32 > best >> 32
               ? node.excluded + (static_cast<uint32_t>(best_excluded) * words())
               : Row(static_cast<uint32_t>(best));
  }

  // `size` is the number of candidates, and not 0.
  void Expand(Node node, size_t size, size_t depth) {
    const Collector::Path path = out_.path();
    if (path.size + size < out_.min_columns()) return;
    if (!out_.Spend(30 + (2 * (size + node.excluded_size) * words()))) return;
    const uint64_t* pivot = Pivot(node, size);
    if (pivot == nullptr) return;
    for (size_t w = 0; w < words(); ++w) node.branches[w] = node.candidates[w] & ~pivot[w];
    const Node blank = NodeAt(depth + 1, node.excluded_size + size);
    ForEachBit(node.branches, [&](size_t vertex) HWY_ATTR {
      out_.Push(problem_.candidates()[vertex]);
      Take(node, vertex, blank, depth);
      out_.Rewind(path);
      node.candidates[vertex / 64] &= ~(uint64_t{1} << (vertex % 64));
      Exclude(node, Row(vertex));
    });
  }

  HWY_INLINE void Take(const Node& node, size_t vertex, Node child, size_t depth) {
    for (size_t w = 0; w < words(); ++w) child.candidates[w] = node.candidates[w] & Row(vertex)[w];
    if (forbidden_ != nullptr) [[unlikely]] {
      for (size_t w = 0; w < words(); ++w) {
        child.branches[w] = child.candidates[w] & forbidden_[(vertex * words()) + w];
        child.candidates[w] ^= child.branches[w];
      }
      ForEachBit(child.branches, [&](size_t other) HWY_ATTR { Exclude(child, Row(other)); });
    }
    for (size_t i = 0; i < node.excluded_size; ++i) {
      const uint64_t* row = node.excluded + (i * words());
      Exclude(child, row);
      child.excluded_size -= ~row[kWords == 1 ? 0 : vertex / 64] >> (vertex % 64) & 1;
    }
    if (const size_t size = CountCommon(child.candidates, child.candidates); size > 0) {
      Expand(child, size, depth + 1);
    } else if (child.excluded_size == 0) {
      EmitClique(out_);
    }
  }

  const CliqueProblem& problem_;
  const uint64_t* rows_;
  const uint64_t* forbidden_;
  std::vector<std::vector<uint64_t>>& levels_;
  Collector& out_;
};

}  // namespace

void SolveAnyWidth(const CliqueProblem& problem, std::vector<std::vector<uint64_t>>& levels,
                   Collector& out) {
  switch (problem.words()) {
    case 1:
      return BronKerbosch<1>(problem, levels, out).Run();
    case 2:
      return BronKerbosch<2>(problem, levels, out).Run();
    default:
      return BronKerbosch<0>(problem, levels, out).Run();
  }
}

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace biclique {

HWY_EXPORT(SolveAnyWidth);

void CliqueProblem::Solve(Collector& out) {
  HWY_DYNAMIC_DISPATCH(SolveAnyWidth)(*this, levels_, out);
}

}  // namespace biclique
#endif

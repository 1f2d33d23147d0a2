#include "core/bicliques/star_search.h"

#include <algorithm>

namespace biclique {

void StarSearch::Run(const Plan& plan, const NeighborSums& sums, uint32_t step, Search search,
                     Kernel& kernel, size_t worker) {
  if (!star_.Build(plan, step, search.min)) return;
  const Matrix& matrix = star_.matrix();
  search.anchors = star_.anchors();
  Collector& out = kernel.collector(worker);
  out.Owe(star_.work());
  for (const Side side : kSides) {
    if (search.anchors[side] != kNoVertex)
      EmitWholeStar(side, plan, step, sums, search, out, worker);
  }
  if (const Vertices tips = plan.steps()[step].tips; tips.size() > 1) {
    search.columns = plan.graph().side(tips[0]);
    search.seeds = static_cast<uint32_t>(tips.size());
  } else if (matrix.vertices.left().size() < matrix.vertices.right().size()) {
    search.columns = Side::kLeft;
  }
  kernel.Run(matrix, search, worker);
}

void StarSearch::EmitWholeStar(Side side, const Plan& plan, uint32_t step, const NeighborSums& sums,
                               Search search, Collector& out, size_t worker) {
  const Side other = Opposite(side);
  const Matrix& matrix = star_.matrix();
  const size_t neighbors = star_.Count(other);
  if (search.min[side] > 1) return;
  if (neighbors == 0) {
    // The anchors alone are maximal only if neither has another neighbour. Report that once.
    if (star_.Count(side) > 0 || side == Side::kRight) return;
  } else if (matrix.vertices[other].size() == neighbors) {
    degrees_.assign(matrix.vertices[side].size(), 0);
    for (const auto& entry : matrix.entries) {
      if (++degrees_[entry[side]] == neighbors) return;
    }
  }
  if (neighbors + (search.anchors[other] == kNoVertex ? 0 : 1) < search.min[other]) return;
  const std::vector<VertexId>& members = star_.List(other);
  Signature sum = sums[search.anchors[side]];
  plan.ForEachDifference(search.anchors[side], step, [&](VertexId neighbor, bool present) {
    sum = present ? sum + search.keys[neighbor] : sum - search.keys[neighbor];
  });
  if (search.anchors[other] != kNoVertex) sum = sum - search.keys[search.anchors[other]];
  search.columns = side;
  out.Begin(search, worker, 0);
  out.Emit(static_cast<uint32_t>(members.size()), [&](VertexId* rows) {
    std::ranges::copy(members, rows);
    return sum;
  });
  out.Spend(0);
  out.End();
}

}  // namespace biclique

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
  const Vertices tips = plan.steps()[step].tips;
  const Side tip_side = plan.graph().side(tips[0]);
  if (tips.size() == 1) {
    const auto cost = [&](Side side) {
      return static_cast<double>(matrix.vertices[side].size()) * ColumnPenalty(search.min[side]);
    };
    search.columns = cost(Side::kLeft) < cost(Side::kRight) ? Side::kLeft : Side::kRight;
  } else if (search.min[tip_side] < 2 * std::max(search.min[Opposite(tip_side)], 4U)) {
    search.columns = tip_side;
    search.seeds = static_cast<uint32_t>(tips.size());
  } else {
    return RunWithTipsAsRows(plan.graph(), tips, search, kernel, worker);
  }
  kernel.Run(matrix, search, worker);
}

// Only columns can be seeds. So this also finds bicliques of the centre without a tip, and drops
// them.
void StarSearch::RunWithTipsAsRows(const Graph& graph, Vertices tips, const Search& search,
                                   Kernel& kernel, size_t worker) {
  const Side tip_side = graph.side(tips[0]);
  const auto lacks_tips = [&](const Found& found) {
    return std::ranges::none_of(found.ToGroup()[tip_side],
                                [&](VertexId v) { return tips_.Has(v); });
  };
  const auto deliver = [&](size_t helper, std::span<Found> run, uint64_t) {
    run = {run.begin(), std::remove_if(run.begin(), run.end(), lacks_tips)};
    if (!run.empty()) search.deliver(helper, run, run.size());
  };
  tips_.Reserve(graph.size());
  tips_.Add(tips);
  const Output output = search.output == Output::kKept ? Output::kKept : Output::kPassing;
  kernel.Run(star_.matrix(),
             {search.keys, search.meter, search.min, output, deliver, Opposite(tip_side), 0,
              search.anchors},
             worker);
  tips_.Clear(tips);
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

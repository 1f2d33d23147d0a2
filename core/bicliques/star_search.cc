#include "core/bicliques/star_search.h"

#include <algorithm>
#include <limits>

#include "core/base/prefetch.h"
#include "core/base/scratch.h"
#include "core/bicliques/bit_search.h"

namespace biclique {
namespace {

// Costs, in units of one list element scanned.
constexpr size_t kListCost = 40;   // Starting on an adjacency list.
constexpr size_t kProbeCost = 64;  // One binary search.
constexpr size_t kMarkCost = 4;    // Marking and unmarking one vertex.

}  // namespace

void StarSearch::Run(const Plan& plan, const NeighborSums& sums, uint32_t step, Search search,
                     Kernel& kernel, size_t worker) {
  plan_ = &plan;
  step_ = step;
  const Step& star = plan.steps()[step];
  const Side center_side = plan.graph().side(star.center);
  const Side tip_side = Opposite(center_side);
  const bool single = star.tips.size() == 1;
  const uint32_t center_degree = plan.Degree(star.center, step);
  if (center_degree < search.min[tip_side]) return;

  marks_.Reserve(plan.graph().size());
  numbers_.Reserve(plan.graph().size());
  matrix_.Clear();
  Candidates& near = candidates_[tip_side];
  Candidates& far = candidates_[center_side];
  near.owner = star.center;
  near.skipped = single ? star.tips[0] : kNoVertex;
  near.size = center_degree - (single ? 1 : 0);
  far.owner = near.skipped;
  far.skipped = star.center;
  near.listed = false;
  far.listed = !single;
  if (single) {
    far.size = plan.Degree(far.owner, step) - 1;
  } else {
    far.list.clear();
    for (const VertexId tip : star.tips) {
      numbers_.NumberIn(matrix_.vertices[tip_side], tip);
      matches_.clear();
      plan.AppendNeighbors(tip, step, star.center, matches_);
      for (const VertexId vertex : matches_) numbers_.NumberIn(far.list, vertex);
    }
    far.size = far.list.size();
  }
  if (far.size + 1 < search.min[center_side]) return;

  const size_t work = near.size > 0 && far.size > 0 ? FindEntries() : 0;
  search.anchors[center_side] = star.center;
  search.anchors[tip_side] = near.skipped;
  Collector& out = kernel.collector(worker);
  out.Owe(work / 2);
  EmitWholeStar(center_side, sums, search, out, worker);
  if (single) {
    EmitWholeStar(tip_side, sums, search, out, worker);
    const bool left_is_fewer = matrix_.vertices.left().size() < matrix_.vertices.right().size();
    search.columns = left_is_fewer ? Side::kLeft : Side::kRight;
  } else {
    search.columns = tip_side;
    search.seeds = static_cast<uint32_t>(star.tips.size());
  }
  kernel.Run(matrix_, search, worker);
}

const std::vector<VertexId>& StarSearch::List(Side side) {
  Candidates& candidates = candidates_[side];
  if (!candidates.listed) {
    candidates.list.clear();
    plan_->AppendNeighbors(candidates.owner, step_, candidates.skipped, candidates.list);
    candidates.listed = true;
  }
  return candidates.list;
}

size_t StarSearch::ScanCost(Side side, size_t limit) {
  size_t cost = candidates_[side].size * kListCost;
  if (cost > limit) return cost;
  const size_t probing = candidates_[Opposite(side)].size * kProbeCost;
  for (const VertexId vertex : List(side)) {
    cost += std::min<size_t>(plan_->graph().Degree(vertex), probing);
  }
  return cost;
}

size_t StarSearch::FindEntries() {
  Side side = candidates_.left().size < candidates_.right().size ? Side::kLeft : Side::kRight;
  size_t cost = ScanCost(side, std::numeric_limits<size_t>::max());
  if (const size_t other = ScanCost(Opposite(side), cost / 2); other <= cost / 2) {
    cost = other;
    side = Opposite(side);
  }
  // Marking the neighbours of a huge hub can cost more than searching them for each element.
  const Candidates& others = candidates_[Opposite(side)];
  const bool marked = others.listed || others.size * kMarkCost < cost * kProbeCost / 4;
  if (marked) marks_.Add(List(Opposite(side)));
  Scan(side, marked);
  if (marked) marks_.Clear(others.list);
  return marked ? cost + (others.size * kMarkCost) : cost * kProbeCost;
}

void StarSearch::Scan(Side side, bool marked) {
  const Side other = Opposite(side);
  const std::vector<VertexId>& scanned = List(side);
  for (size_t i = 0; i < scanned.size(); ++i) {
    if (i + 3 < scanned.size()) PrefetchLine(plan_->graph().Neighbors(scanned[i + 3]).data());
    const size_t matches = Match(scanned[i], other, marked);
    if (matches == 0) continue;
    const uint32_t line = numbers_.NumberIn(matrix_.vertices[side], scanned[i]);
    for (const VertexId match : Vertices(matches_.data(), matches)) {
      const uint32_t number = numbers_.NumberIn(matrix_.vertices[other], match);
      matrix_.entries.push_back(side == Side::kLeft ? BySide<uint32_t>{line, number}
                                                    : BySide<uint32_t>{number, line});
    }
  }
}

size_t StarSearch::Match(VertexId vertex, Side side, bool marked) {
  const Candidates& candidates = candidates_[side];
  const Vertices stored = plan_->graph().Neighbors(vertex);
  VertexId* matches =
      AtLeast(matches_, std::min(stored.size(), candidates.size) + VertexMarks::kSlack);
  const auto wanted = [&](VertexId other) {
    return marked ? marks_.Has(other)
                  : other != candidates.skipped && plan_->HasEdge(other, candidates.owner, step_);
  };
  size_t size = 0;
  if (!marked) {
    size = std::ranges::copy_if(stored, matches, wanted).out - matches;
  } else if (stored.size() > candidates.size * kProbeCost) {
    for (const VertexId other : candidates.list) {
      if (Contains(stored, other)) matches[size++] = other;
    }
  } else {
    size = marks_.Filter(stored, matches);
  }
  plan_->ForEachDifference(vertex, step_, [&](VertexId other, bool present) {
    if (!wanted(other)) return;
    matches = AtLeast(matches_, size + 1);
    if (present) {
      matches[size++] = other;
    } else {
      VertexId* gone = std::find(matches, matches + size, other);
      *gone = matches[--size];
    }
  });
  return size;
}

void StarSearch::EmitWholeStar(Side side, const NeighborSums& sums, Search search, Collector& out,
                               size_t worker) {
  const Side other = Opposite(side);
  const size_t neighbors = candidates_[other].size;
  if (search.min[side] > 1) return;
  if (neighbors == 0) {
    // The anchors alone are maximal only if neither has another neighbour. Report that once.
    if (candidates_[side].size > 0 || side == Side::kRight) return;
  } else if (matrix_.vertices[other].size() == neighbors) {
    degrees_.assign(matrix_.vertices[side].size(), 0);
    for (const auto& entry : matrix_.entries) {
      if (++degrees_[entry[side]] == neighbors) return;
    }
  }
  if (neighbors + (search.anchors[other] == kNoVertex ? 0 : 1) < search.min[other]) return;
  const std::vector<VertexId>& members = List(other);
  Signature sum = sums[search.anchors[side]];
  plan_->ForEachDifference(search.anchors[side], step_, [&](VertexId neighbor, bool present) {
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
